package dev.understudy.runtime.ask;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.Sending;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Destination} as users see it. Every send begins here.
 *
 * @param <M> the type of the messages
 */
public interface LocalRef<M> extends ActorRef<M>, Destination {
  @Override
  default boolean tell(M message) {
    Object item = node().services().wrap(message);
    SendResult result = put(item, capacity());
    return result == SendResult.ACCEPTED || Sending.insist(this, item, result, Durations.FOREVER);
  }

  @Override
  default SendResult offer(M message) {
    return Sending.offer(this, node().services().wrap(message));
  }

  @Override
  default SendResult offer(M message, Duration wait) throws InterruptedException {
    long nanos = Durations.nanos(wait, "an offer's wait");
    return Sending.offer(this, node().services().wrap(message), nanos);
  }

  @Override
  default <R extends @Nullable Object> CompletableFuture<R> ask(
      Function<Reply<R>, ? extends M> request, Duration timeout) {
    return Ask.send(this, request, timeout, /* paced= */ true);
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

  @Override
  default String path() {
    return node().path();
  }
}
