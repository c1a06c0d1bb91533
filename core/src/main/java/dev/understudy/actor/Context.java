package dev.understudy.actor;

import java.time.Duration;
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
}
