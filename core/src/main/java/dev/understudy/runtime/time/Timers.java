package dev.understudy.runtime.time;

import com.google.common.base.Ticker;
import com.google.common.math.IntMath;
import com.google.common.math.LongMath;
import dev.understudy.runtime.log.Log;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A clock and the alarms set on it. Alarms are striped by the thread that sets them, so that asks
 * from many threads share no lock, and an unset alarm is removed at once.
 *
 * <p>Invariant: {@code wakeAt} is no later than the earliest deadline, except while {@link
 * #fireDue} scans. It may be earlier, because unsetting leaves it alone: a stream of asks with the
 * same timeout then never wakes the timer thread.
 */
public final class Timers {
  private static final Log log = Log.of(Timers.class);

  private final Ticker ticker;
  private final long origin;
  private final Stripe[] stripes;
  private final AtomicLong wakeAt = new AtomicLong(Durations.FOREVER);
  private volatile @Nullable Thread thread;
  private volatile boolean closed;

  /** Creates timers for about {@code concurrency} threads that set alarms at once. */
  public Timers(Ticker ticker, int concurrency) {
    this.ticker = ticker;
    this.origin = ticker.read();
    this.stripes = new Stripe[IntMath.ceilingPowerOfTwo(concurrency)];
    Arrays.setAll(stripes, i -> new Stripe());
  }

  /** Returns the nanoseconds since these timers were created. */
  public long now() {
    return ticker.read() - origin;
  }

  /** Returns the time that lies {@code nanos} ahead, without overflow. */
  public long after(long nanos) {
    return nanos == Durations.FOREVER ? nanos : LongMath.saturatedAdd(now(), nanos);
  }

  /** Runs the action after a delay. */
  public Alarm schedule(long delayNanos, Runnable action) {
    Alarm alarm = Alarm.of(action);
    set(alarm, after(delayNanos));
    return alarm;
  }

  /** Sets an alarm that is not set now. */
  public void set(Alarm alarm, long deadline) {
    int index = System.identityHashCode(Thread.currentThread()) & (stripes.length - 1);
    if (!stripes[index].add(alarm, deadline)) {
      alarm.orphaned();
    } else if (deadline < wakeAt.get() && wakeAt.getAndAccumulate(deadline, Math::min) > deadline) {
      LockSupport.unpark(thread);
    }
  }

  /** Fires the alarms that are due and returns the next deadline. */
  public long fireDue() {
    wakeAt.set(Durations.FOREVER);
    long now = now();
    while (true) {
      Stripe first = stripes[0];
      long earliest = Durations.FOREVER;
      long second = Durations.FOREVER;
      for (Stripe stripe : stripes) {
        long deadline = stripe.earliest();
        second = Math.min(second, Math.max(deadline, earliest));
        if (deadline < earliest) {
          first = stripe;
          earliest = deadline;
        }
      }
      if (earliest > now || earliest == Durations.FOREVER) {
        return wakeAt.accumulateAndGet(earliest, Math::min);
      }
      // Only up to the next stripe's first alarm, so that a late timer thread keeps their order.
      long until = Math.min(now, second);
      for (Alarm alarm = first.poll(until); alarm != null; alarm = first.poll(until)) {
        guarded(alarm::fire);
      }
    }
  }

  private static void guarded(Runnable action) {
    try {
      action.run();
    } catch (Throwable e) {
      log.error("A timer failed; the others go on", e);
    }
  }

  /** Makes the calling thread the timer thread until {@link #close}. */
  public void serve() {
    thread = Thread.currentThread();
    Log.neverWait();
    while (!closed) {
      long remaining = wakeAt.get() - now();
      if (remaining <= 0) {
        fireDue();
      } else {
        Thread.interrupted();
        LockSupport.parkNanos(this, remaining);
      }
    }
  }

  /** Returns how many alarms are set. */
  public int size() {
    return Arrays.stream(stripes).mapToInt(Stripe::size).sum();
  }

  /** Orphans every alarm, those set later included, and releases the timer thread. */
  public void close() {
    for (Stripe stripe : stripes) {
      stripe.close().forEach(alarm -> guarded(alarm::orphaned));
    }
    closed = true;
    LockSupport.unpark(thread);
  }
}
