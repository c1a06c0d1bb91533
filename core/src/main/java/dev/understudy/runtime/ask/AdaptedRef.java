package dev.understudy.runtime.ask;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import dev.understudy.runtime.tree.Nodes;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Another reference, behind a conversion.
 *
 * @param <T> the type that it takes
 * @param <M> the type that the target takes
 * @param target never an adapted reference itself
 */
public record AdaptedRef<T, M>(ActorRef<M> target, Function<? super T, ? extends M> toMessage)
    implements ActorRef<T>, NodeHandle {
  /** Returns a reference that converts, and sends to the target. */
  public static <T, M> AdaptedRef<T, ?> of(
      ActorRef<M> target, Function<? super T, ? extends M> toMessage) {
    checkNotNull(toMessage, "the toMessage function must not be null");
    return target instanceof AdaptedRef<M, ?> inner
        ? inner.behind(toMessage)
        : new AdaptedRef<>(target, toMessage);
  }

  private <S> AdaptedRef<S, M> behind(Function<? super S, ? extends T> first) {
    return new AdaptedRef<>(target, value -> convert(checkResult(first.apply(value))));
  }

  /** Returns the target's message for the value. */
  public M convert(T value) {
    return checkResult(toMessage.apply(checkNotNull(value, "a message must not be null")));
  }

  private <V> V checkResult(@Nullable V result) {
    return checkNotNull(result, "the adapter of %s returned null", target);
  }

  @Override
  public boolean tell(T message) {
    return target.tell(convert(message));
  }

  @Override
  public SendResult offer(T message) {
    return target.offer(convert(message));
  }

  @Override
  public SendResult offer(T message, Duration wait) throws InterruptedException {
    return target.offer(convert(message), wait);
  }

  @Override
  public <R extends @Nullable Object> CompletableFuture<R> ask(
      Function<Reply<R>, ? extends T> request, Duration timeout) {
    checkNotNull(request, "the request function must not be null");
    return target.ask(reply -> convert(request.apply(reply)), timeout);
  }

  @Override
  public void stop() {
    target.stop();
  }

  @Override
  public void stop(Duration deadline) {
    target.stop(deadline);
  }

  @Override
  public CompletableFuture<Exit> termination() {
    return target.termination();
  }

  @Override
  public String path() {
    return target.path();
  }

  @Override
  public Node node() {
    return Nodes.behind(target);
  }

  @Override
  public String toString() {
    return path();
  }
}
