package dev.understudy.actor;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The way to an actor's mailbox. It stays valid across restarts and is safe for any thread. One
 * sender's accepted messages arrive in the order sent, and the handler sees what the sender wrote
 * before. Not for users to implement.
 *
 * @param <M> the type of the messages
 */
public interface ActorRef<M> extends Sink<M> {
  /**
   * Sends a message. If the mailbox is full, its {@link Overflow} decides. Under backpressure an
   * application's thread waits for room, until the mailbox closes or the thread is interrupted,
   * whose flag stays set. In a handler the message is accepted, and the sending actor gets nothing
   * more until there is room again. Senders are let in without room if the actor stands still; see
   * {@link ActorSystem.Builder#patience}.
   *
   * @return false if the message was refused, and reported as a dead letter
   * @throws IllegalStateException if a cycle of senders has overdrawn the mailbox to the hard limit
   */
  boolean tell(M message);

  /**
   * Sends a request, as {@link #tell} does, and returns the future of its reply.
   *
   * <p>The future fails with a {@link TimeoutException} when the timeout passes, which includes any
   * wait for room, and at once with an {@link AskException} if the handler throws, the request is
   * dead-lettered or the system ends. A request that expires or is cancelled while queued is not
   * run. Code chained on the future never runs in the replying actor's turn, and waiting on it in a
   * handler is a blocking section.
   *
   * @param request builds the message around the reply, on the calling thread
   */
  <R extends @Nullable Object> CompletableFuture<R> ask(
      Function<Reply<R>, ? extends M> request, Duration timeout);

  /**
   * Returns a reference to the same mailbox that takes another type. It converts each message on
   * the sender's thread, so its messages keep their order with those sent directly, and what the
   * function throws goes to the sender. Stopping or watching it stops or watches this actor.
   */
  default <T> ActorRef<T> adapt(Function<? super T, ? extends M> toMessage) {
    return Seam.adapt(this, toMessage);
  }

  /** Closes the mailbox and returns. The actor handles what is queued and then ends. */
  void stop();

  /**
   * As {@link #stop()}, but at the deadline the running handler is interrupted and what is left is
   * dead-lettered, in the actor and all its descendants. A handler then has 500 ms to return before
   * it is abandoned, and {@link Actor#onStop} has one second before it is interrupted.
   */
  void stop(Duration deadline);

  /** Returns a new future that completes, normally, when the actor has ended for good. */
  CompletableFuture<Exit> termination();

  /** Returns the names from the root to this actor, such as {@code /app/store}. */
  String path();
}
