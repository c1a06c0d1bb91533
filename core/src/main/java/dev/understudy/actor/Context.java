package dev.understudy.actor;

import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What an actor can do beside sending. Every method throws {@link IllegalStateException} outside
 * the actor's own hooks and handler. Timers, watches, pipes and children end with the instance that
 * made them, and what they deliver needs no room in the mailbox. A child that fails, fails this
 * actor. Not for users to implement.
 *
 * @param <M> the type of the actor's messages
 */
public interface Context<M> extends Parent {
  /** Returns this actor's reference, which any thread may keep and use. */
  ActorRef<M> self();

  /**
   * Delivers one message when the other actor has ended for good, even if it has already, after all
   * that it sent here. Watching the same actor again replaces the earlier watch.
   *
   * @param notice makes the message, in this actor's turn
   */
  void watch(ActorRef<?> other, Function<Exit, ? extends M> notice);

  /**
   * Delivers the message once, after the delay, with as many attempts as any other. A stop does not
   * wait for it: if it has been neither delivered nor cancelled when this instance's {@link
   * Actor#onStop} has returned, it is a dead letter.
   */
  Cancellable after(Duration delay, M message);

  /**
   * As {@link #after(Duration, Object)}, in place of this instance's earlier timer of that name.
   * That one is cancelled, even if its message is queued or stashed already.
   */
  default Cancellable after(String name, Duration delay, M message) {
    throw unsupported("after");
  }

  /**
   * As {@link #after(Duration, Object)}, when the {@linkplain ActorSystem#clock wall clock} shows
   * this time or a later one. If that clock is set back the message is not early, and if it is set
   * forward the message is a second late at most.
   */
  default Cancellable at(Instant time, M message) {
    throw unsupported("at");
  }

  /**
   * Delivers the message once after each spell of this length without a message. A spell begins
   * when the last message has been handled, and the first when this call has returned. The messages
   * of timers do not count, this one's included. The timer ends silently with the instance.
   */
  default Cancellable whenIdle(Duration quiet, M message) {
    throw unsupported("whenIdle");
  }

  /** Delivers the message every period. At most one is pending; missed periods are skipped. */
  Cancellable every(Duration period, M message);

  /**
   * Delivers a stage's outcome as a message. One that comes after this instance has ended is a dead
   * letter that holds the bare value or exception.
   *
   * <p>A drain waits for the outcome and handles it: for an ask that is queued or being handled,
   * until its timeout; for any other stage, 30 seconds or the actor's {@linkplain
   * ActorSpec#withStopTimeout stop timeout}, whichever is longer. It does not wait for what cannot
   * come before this actor has ended, nor under a restarting parent, nor past half of an ancestor's
   * deadline. A chain of pipes, each opened for the last one's result, may be a poller: unless the
   * actor has a stop timeout, it is cut after 5 seconds or 10,000 steps, but not before 8 steps.
   *
   * @param toMessage makes the message from the value or the exception, of which the other is null,
   *     in this actor's turn
   */
  <T extends @Nullable Object> void pipe(
      CompletionStage<T> stage,
      BiFunction<@Nullable T, @Nullable Throwable, ? extends M> toMessage);

  /**
   * Goes on with {@code then} once the stage has completed. This returns at once, and the call that
   * made it runs to its end. After that the actor takes no other message and holds no thread until
   * {@code then} has run, in its turn. That step may use this context, and may await again.
   *
   * <p>The message is handled when its last step returns, and a start is complete when its last
   * step does. A stage that fails is a failure of the handler or the start, with the stage's own
   * exception, as is a cycle of awaited asks. A drain waits for the stage. A restart or a deadline
   * does not: the step never runs, and that attempt at the message has failed.
   *
   * @throws IllegalStateException on the second call in one step, and in {@link Actor#onStop}
   */
  default <T extends @Nullable Object> void await(
      CompletionStage<T> stage, ActorSpec.Handler<? super T> then) {
    throw unsupported("await");
  }

  /**
   * Sets the message or batch that is being handled aside, with its ask and its propagated context,
   * instead of counting it as handled. If the handler goes on to throw, the message has failed and
   * is not stashed. What is in the stash when the actor ends becomes dead letters.
   *
   * @throws IllegalStateException in a hook, on the second call for one message, or if the stash
   *     would hold more than the mailbox's capacity
   */
  default void stash() {
    throw unsupported("stash");
  }

  /** Puts all stashed messages in front of the mailbox, in order. A restart does that too. */
  default void unstashAll() {
    throw unsupported("unstashAll");
  }

  private UnsupportedOperationException unsupported(String method) {
    return new UnsupportedOperationException(
        getClass().getName() + " is no Context of the library, and does not implement " + method);
  }
}
