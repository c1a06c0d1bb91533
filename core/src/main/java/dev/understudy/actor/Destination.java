package dev.understudy.actor;

import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Participant;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The sending side that an actor's mailbox and a pool's shared queue have in common. */
interface Destination<M> extends ActorRef<M> {
  /** Returns the actor or pool that this belongs to. */
  Node node();

  /** Returns who has to act for room to appear. */
  Participant participant();

  ActorSettings settings();

  /** Queues the item unless {@code limit} are queued, and wakes whoever should take it. */
  SendResult put(Object item, int limit);

  /** Removes the oldest item of a full queue, if it can. */
  @Nullable Object evict();

  int backlog();

  boolean isClosed();

  /** Returns whether the actor takes its messages from here. */
  default boolean isTakenBy(ActorCell<?> actor) {
    return actor == this;
  }

  /** Called now and then while senders wait and nothing is taken. */
  default void onStandstill() {}

  /** Returns where senders wait for room. */
  WaitingSenders waitingSenders();

  /**
   * Returns the mailbox that the last {@link #put} went to. A {@link RoutedSend} stands for
   * several.
   */
  default Destination<?> destination() {
    return this;
  }

  @Override
  default boolean tell(M message) {
    Object item = node().services.wrap(message);
    SendResult result = put(item, settings().capacity());
    return result == SendResult.ACCEPTED || Sending.insist(this, item, result, Durations.FOREVER);
  }

  @Override
  default SendResult offer(M message) {
    return Sending.offer(this, node().services.wrap(message));
  }

  @Override
  default SendResult offer(M message, Duration wait) throws InterruptedException {
    long nanos = Durations.nanos(wait, "an offer's wait");
    return Sending.offer(this, node().services.wrap(message), nanos);
  }

  @Override
  default <R extends @Nullable Object> CompletableFuture<R> ask(
      Function<Reply<R>, ? extends M> request, Duration timeout) {
    return Ask.send(this, request, timeout);
  }

  @Override
  default void stop() {
    node().stop();
  }

  @Override
  default void stop(Duration deadline) {
    node().stop(deadline);
  }

  @Override
  default CompletableFuture<Exit> termination() {
    return node().termination();
  }
}
