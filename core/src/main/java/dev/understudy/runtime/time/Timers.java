package dev.understudy.runtime.time;

import com.google.common.base.Ticker;
import com.google.common.math.IntMath;
import com.google.common.math.LongMath;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.log.Survival;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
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

  private static final long RETRY_NANOS = 50_000_000;

  private final Ticker ticker;
  private final long origin;
  private final WallClock wallClock;
  private final Stripe[] stripes;
  private final AtomicLong wakeAt = new AtomicLong(Durations.FOREVER);
  private final AtomicLong pulseAt = new AtomicLong(Durations.FOREVER);
  private final Queue<Alarm> orphans = new ConcurrentLinkedQueue<>();
  private volatile @Nullable Thread thread;
  private volatile boolean closed;

  /** Creates timers for about {@code concurrency} threads that set alarms at once. */
  public Timers(Ticker ticker, int concurrency) {
    this(ticker, concurrency, InstantSource.system(), WallClock.LOOK_NANOS);
  }

  /** Creates the timers of a simulation, which says when it has set its wall clock. */
  public Timers(Ticker ticker, InstantSource wall) {
    this(ticker, 1, wall, Durations.FOREVER);
  }

  Timers(Ticker ticker, int concurrency, InstantSource wall, long wallLookNanos) {
    Survival.prepare();
    this.wallClock = new WallClock(this, wall, wallLookNanos);
    this.ticker = ticker;
    this.origin = ticker.read();
    this.stripes = new Stripe[IntMath.ceilingPowerOfTwo(concurrency)];
    Arrays.setAll(stripes, i -> new Stripe());
  }

  /** Returns the nanoseconds since these timers were created. */
  public long now() {
    return ticker.read() - origin;
  }

  /** Returns the time of day, and its appointments. */
  public WallClock wallClock() {
    return wallClock;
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
    } else if (lower(wakeAt, deadline)) {
      LockSupport.unpark(thread);
    }
  }

  /** Has the pulse of {@link #serve} run by the deadline. Unlike an alarm, it needs no memory. */
  public void pulseBy(long deadline) {
    if (lower(pulseAt, deadline) && !isTimerThread()) {
      LockSupport.unpark(thread);
    }
  }

  /** Returns whether a pulse has been asked for and has not begun. */
  public boolean isPulseDue() {
    return pulseAt.get() != Durations.FOREVER;
  }

  private static boolean lower(AtomicLong time, long deadline) {
    for (long seen = time.get(); deadline < seen; seen = time.get()) {
      if (time.compareAndSet(seen, deadline)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether the caller is the thread that fires the alarms. */
  public boolean isTimerThread() {
    return thread == Thread.currentThread();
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
        boolean unused = lower(wakeAt, earliest);
        return wakeAt.get();
      }
      // Only up to the next stripe's first alarm, so that a late timer thread keeps their order.
      long until = Math.min(now, second);
      for (Alarm alarm = first.poll(until); alarm != null; alarm = first.poll(until)) {
        fire(alarm);
      }
    }
  }

  private void fire(Alarm alarm) {
    for (boolean again = true; again; ) {
      try {
        alarm.fire();
        return;
      } catch (Throwable e) {
        again = e instanceof OutOfMemoryError && isTimerThread() && !closed;
        Survival.goOnAfter(e);
      }
    }
  }

  /** Makes the calling thread the timer thread until {@link #close}. */
  public void serve() {
    serve(() -> {});
  }

  /** As {@link #serve()}, and runs the pulse when {@link #pulseBy} has asked for it. */
  public void serve(Runnable pulse) {
    thread = Thread.currentThread();
    Log.neverWait();
    while (!closed) {
      try {
        serveOnce(pulse);
      } catch (Throwable e) {
        // The scan or the pulse was cut short, so both are due again.
        wakeAt.set(0);
        pulseAt.set(now() + RETRY_NANOS);
        Survival.goOnAfter(e);
      }
    }
  }

  private void serveOnce(Runnable pulse) {
    long now = now();
    long next = Math.min(wakeAt.get(), pulseAt.get());
    if (next > now) {
      Thread.interrupted();
      LockSupport.parkNanos(this, next - now);
      return;
    }
    if (wakeAt.get() <= now) {
      fireDue();
    }
    if (pulseAt.get() <= now) {
      pulseAt.set(Durations.FOREVER);
      pulse.run();
    }
  }

  /** Returns whether an alarm is due and has yet to fire. */
  public boolean hasDue() {
    long now = now();
    return Arrays.stream(stripes).anyMatch(stripe -> stripe.earliest() <= now);
  }

  /** Returns the latest deadline of an alarm that will ever fire, or 0 if there is none. */
  public long latest() {
    return Arrays.stream(stripes).mapToLong(Stripe::latest).max().orElse(0);
  }

  /** Returns how many alarms are set. */
  public int size() {
    return Arrays.stream(stripes).mapToInt(Stripe::size).sum();
  }

  /**
   * Orphans every alarm, those set later included, and releases the timer thread. If an orphan
   * holds up one call, another call does the rest.
   */
  public void close() {
    for (Stripe stripe : stripes) {
      orphans.addAll(stripe.close());
    }
    for (Alarm alarm = orphans.poll(); alarm != null; alarm = orphans.poll()) {
      try {
        alarm.orphaned();
      } catch (Throwable e) {
        Survival.goOnAfter(e);
      }
    }
    closed = true;
    LockSupport.unpark(thread);
  }
}
