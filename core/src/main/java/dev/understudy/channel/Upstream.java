package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.log.Log;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * What both kinds of feed know of their publisher: the subscription, and how the stream ended. A
 * subclass calls {@link #request} and {@link #cancel} one at a time, as the specification demands.
 */
abstract class Upstream<T> implements Flows.Feed<T> {
  private static final Log log = Log.of(Flows.class);

  private final CompletableFuture<Long> completion = new CompletableFuture<>();
  private final AtomicBoolean subscribed = new AtomicBoolean();

  /** The first reason why the stream is not whole. */
  private final AtomicReference<@Nullable Throwable> problem = new AtomicReference<>();

  /** Null before it has come, and once either side has ended it. */
  private volatile Flow.@Nullable Subscription subscription;

  private volatile boolean exhausted;
  private volatile boolean givenUp;

  /** Called once, when there is a subscription. */
  abstract void begin();

  /** Called on any thread, when the publisher has ended or the user has given up. */
  abstract void windUp();

  @Override
  public final CompletableFuture<Long> completion() {
    return completion;
  }

  @Override
  public final void onSubscribe(Flow.Subscription given) {
    checkNotNull(given, "subscription must not be null");
    if (!subscribed.compareAndSet(false, true)) {
      log.warn("A feed serves one subscription, so a second was cancelled; make one for each");
      given.cancel();
      return;
    }
    subscription = given;
    begin();
    CompletableFuture<?> unused =
        completion.whenComplete(
            (count, cause) -> {
              if (cause != null) {
                giveUp(cause);
                windUp();
              }
            });
  }

  @Override
  public final void onError(Throwable cause) {
    problem.compareAndSet(null, checkNotNull(cause, "cause must not be null"));
    onComplete();
  }

  @Override
  public final void onComplete() {
    subscription = null;
    exhausted = true;
    if (subscribed.compareAndSet(false, true)) {
      begin(); // Some publishers report that they could not start without subscribing first.
    }
    windUp();
  }

  /** Returns whether the publisher has completed or failed. */
  final boolean isExhausted() {
    return exhausted;
  }

  final @Nullable Throwable problem() {
    return problem.get();
  }

  /** Notes that this side takes no more, and why. */
  final void giveUp(Throwable cause) {
    problem.compareAndSet(null, cause);
    givenUp = true;
  }

  final boolean isGivenUp() {
    return givenUp;
  }

  /** Requests more, unless the stream is over. */
  final void request(int items) {
    Flow.Subscription current = subscription;
    try {
      if (current != null && problem() == null) {
        current.request(items);
      }
    } catch (Throwable e) {
      giveUp(e);
      windUp();
    }
  }

  final void cancel() {
    Flow.Subscription current = subscription;
    subscription = null;
    try {
      if (current != null) {
        current.cancel();
      }
    } catch (Throwable e) {
      log.warn("A publisher threw when its subscription was cancelled", e);
    }
  }

  final void finish(long items) {
    cancel();
    Throwable cause = problem();
    if (cause == null) {
      completion.complete(items);
    } else {
      completion.completeExceptionally(cause);
    }
  }
}
