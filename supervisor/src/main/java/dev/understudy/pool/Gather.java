package dev.understudy.pool;

import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Waits;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The future of several asks together. The asks' own timeouts bound it. */
final class Gather<T extends @Nullable Object> extends Promise<T> {
  private final AtomicInteger open;
  private volatile List<? extends CompletableFuture<?>> asks;

  private Gather(Waits waits, List<? extends CompletableFuture<?>> asks) {
    super(waits, null);
    this.asks = asks;
    open = new AtomicInteger(asks.size());
  }

  static <R extends @Nullable Object> CompletableFuture<List<R>> all(
      Waits waits, List<CompletableFuture<R>> asks) {
    Gather<List<R>> all = new Gather<>(waits, asks);
    onEach(
        asks,
        (reply, failure) -> {
          if (failure != null) {
            all.fail(failure);
          } else if (all.open.decrementAndGet() == 0) {
            all.fulfil(asks.stream().map(CompletableFuture::join).toList());
          }
        });
    return all;
  }

  static <R extends @Nullable Object> CompletableFuture<R> first(
      Waits waits, List<CompletableFuture<R>> asks) {
    Gather<R> first = new Gather<>(waits, asks);
    onEach(
        asks,
        (reply, failure) -> {
          if (failure == null) {
            first.fulfil(reply);
          } else if (first.open.decrementAndGet() == 0) {
            first.fail(failure);
          }
        });
    return first;
  }

  private static <R extends @Nullable Object> void onEach(
      List<CompletableFuture<R>> asks, BiConsumer<R, @Nullable Throwable> action) {
    for (CompletableFuture<R> ask : asks) {
      CompletableFuture<R> unused = ask.whenComplete(action);
    }
  }

  @Override
  protected void onSettled() {
    asks = List.of();
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    List<? extends CompletableFuture<?>> pending = asks;
    boolean cancelled = super.cancel(mayInterruptIfRunning);
    if (cancelled) {
      pending.forEach(ask -> ask.cancel(false));
    }
    return cancelled;
  }
}
