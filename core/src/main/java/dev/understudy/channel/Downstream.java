package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.math.LongMath;
import dev.understudy.runtime.log.Log;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What both kinds of publisher know of one subscriber: its demand, and whether it still listens.
 * The owner calls {@link #open}, {@link #deliver} and {@link #finish} one at a time.
 */
final class Downstream<T> implements Flow.Subscription {
  private static final Log log = Log.of(Flows.class);

  private final AtomicLong demand = new AtomicLong();
  private volatile Flow.@Nullable Subscriber<? super T> subscriber;
  private volatile Runnable onChange = () -> {};
  private volatile boolean cancelled;

  /** Why the subscription was broken off, if the subscriber did not ask for that. */
  private volatile @Nullable Throwable breach;

  Downstream(Flow.Subscriber<? super T> subscriber) {
    this.subscriber = checkNotNull(subscriber, "subscriber must not be null");
  }

  /** Hands over the subscription. The listener hears, on any thread, of requests and a cancel. */
  void open(Runnable listener) {
    onChange = listener;
    try {
      checkNotNull(subscriber).onSubscribe(this);
    } catch (Throwable e) {
      breakOff(e);
    }
  }

  @Override
  public void request(long items) {
    if (items <= 0) {
      breakOff(
          new IllegalArgumentException(
              "a request must be for at least 1 item (Reactive Streams rule 3.9), got " + items));
    } else {
      demand.accumulateAndGet(items, LongMath::saturatedAdd);
      onChange.run();
    }
  }

  @Override
  public void cancel() {
    cancelled = true;
    onChange.run();
  }

  /** Cancels, and has the subscriber told why. */
  void breakOff(Throwable cause) {
    if (!cancelled) {
      breach = cause;
      cancel();
    }
  }

  boolean isCancelled() {
    return cancelled;
  }

  boolean wantsMore() {
    return !cancelled && demand.get() > 0;
  }

  /** Passes on an item that was requested. What the subscriber throws ends its subscription. */
  void deliver(T item) {
    demand.decrementAndGet();
    try {
      checkNotNull(subscriber).onNext(item);
    } catch (Throwable e) {
      breakOff(e);
      throw e;
    }
  }

  /** Gives the last signal, if one is due, and lets go of the subscriber. */
  void finish(@Nullable Throwable failure) {
    Flow.Subscriber<? super T> last = subscriber;
    subscriber = null;
    onChange = () -> {};
    boolean unwanted = cancelled;
    Throwable cause = unwanted ? breach : failure;
    try {
      if (last != null && cause != null) {
        last.onError(cause);
      } else if (last != null && !unwanted) {
        last.onComplete();
      }
    } catch (Throwable e) {
      log.warn("A subscriber threw at the end of its stream", e);
    }
  }
}
