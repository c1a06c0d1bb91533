package dev.understudy.pool.routing;

import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Waits;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The future of several asks together, settled by the thread that settles the deciding one. The
 * asks' own timeouts bound it.
 */
final class Gather<T extends @Nullable Object> extends Promise<T> {
  private final boolean needsAll;
  private final AtomicInteger open;

  /** How the asks reach this future. It is cut at the end, so that a late one keeps no result. */
  private final AtomicReference<@Nullable Gather<T>> link = new AtomicReference<>();

  private volatile List<? extends CompletableFuture<?>> asks;
  private volatile int answered; // all asks before this index are done; it may lag

  private Gather(Waits waits, List<? extends CompletableFuture<?>> asks, boolean needsAll) {
    super(waits, null);
    this.asks = asks;
    this.needsAll = needsAll;
    open = new AtomicInteger(asks.size());
  }

  static <R extends @Nullable Object> CompletableFuture<List<R>> all(
      Waits waits, List<CompletableFuture<R>> asks) {
    return new Gather<List<R>>(waits, asks, true).listenTo(asks, Gather::countReply);
  }

  static <R extends @Nullable Object> CompletableFuture<R> first(
      Waits waits, List<CompletableFuture<R>> asks) {
    return new Gather<R>(waits, asks, false).listenTo(asks, Gather::takeReply);
  }

  @SuppressWarnings("unchecked") // these are the asks that all was given
  private static <R extends @Nullable Object> void countReply(
      Gather<List<R>> all, R unusedReply, @Nullable Throwable failure) {
    if (failure != null) {
      all.fail(failure);
    } else if (all.open.decrementAndGet() == 0) {
      all.fulfil(all.asks.stream().map(ask -> (R) ask.join()).toList());
    } else {
      all.needsChanged();
    }
  }

  private static <R extends @Nullable Object> void takeReply(
      Gather<R> first, R reply, @Nullable Throwable failure) {
    if (failure == null) {
      first.fulfil(reply);
    } else if (first.open.decrementAndGet() == 0) {
      first.fail(failure);
    }
  }

  private <R extends @Nullable Object> Gather<T> listenTo(
      List<CompletableFuture<R>> sources, Rule<T, R> rule) {
    AtomicReference<@Nullable Gather<T>> reach = link;
    reach.set(this);
    sources.stream().findFirst().ifPresent(ask -> chainLike((Promise<R>) ask));
    BiConsumer<R, @Nullable Throwable> listener =
        (reply, failure) -> {
          Gather<T> gather = reach.get();
          if (gather != null) {
            rule.apply(gather, reply, failure);
          }
        };
    sources.forEach(ask -> ((Promise<R>) ask).whenSettled(listener));
    return this;
  }

  @Override
  protected @Nullable Promise<?> needs() {
    List<? extends CompletableFuture<?>> all = needsAll ? asks : List.of();
    for (int index = answered; index < all.size(); index++) {
      if (!all.get(index).isDone()) {
        answered = index;
        return (Promise<?>) all.get(index);
      }
    }
    return null;
  }

  @Override
  protected void onSettled() {
    List<? extends CompletableFuture<?>> pending = asks;
    asks = List.of();
    link.set(null);
    if (isCancelled()) {
      pending.forEach(ask -> ask.cancel(false));
    }
  }

  /** What one ask's outcome does to the gather. */
  private interface Rule<T extends @Nullable Object, R extends @Nullable Object> {
    void apply(Gather<T> gather, R reply, @Nullable Throwable failure);
  }
}
