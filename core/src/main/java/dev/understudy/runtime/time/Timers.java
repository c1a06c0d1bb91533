package dev.understudy.runtime.time;

import com.google.common.base.Ticker;
import com.google.common.math.IntMath;
import com.google.common.math.LongMath;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A clock and the alarms set on it. Alarms are striped by the thread that sets them, so that asks
 * from many threads share no lock, and an unset alarm is removed at once.
 *
 * <p>Invariant: {@code wakeAt} is no later than the earliest deadline, except while {@link
 * #fireDue} scans. It may be earlier, because unsetting leaves it alone: a stream of asks with the
 * same timeout then never wakes the timer thread.
 */
public final class Timers {
  private static final Logger log = LoggerFactory.getLogger(Timers.class);
  private static final Comparator<Alarm> ORDER =
      (a, b) ->
          a.deadline != b.deadline
              ? Long.compare(a.deadline, b.deadline)
              : Long.compare(a.sequence, b.sequence);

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
    for (Stripe stripe : stripes) {
      for (Alarm alarm = stripe.poll(now); alarm != null; alarm = stripe.poll(now)) {
        try {
          alarm.fire();
        } catch (Throwable e) {
          log.error("A timer failed; the others go on", e);
        }
      }
      wakeAt.accumulateAndGet(stripe.earliest(), Math::min);
    }
    return wakeAt.get();
  }

  /** Makes the calling thread the timer thread until {@link #close}. */
  public void serve() {
    thread = Thread.currentThread();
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
      stripe.close().forEach(Alarm::orphaned);
    }
    closed = true;
    LockSupport.unpark(thread);
  }

  /** Alarms in the order of their deadlines. All fields are guarded by this. */
  static final class Stripe {
    private final NavigableSet<Alarm> alarms = new TreeSet<>(ORDER);
    private long sequence;
    private boolean closed;

    synchronized boolean add(Alarm alarm, long deadline) {
      if (closed) {
        return false;
      }
      alarm.deadline = deadline;
      alarm.sequence = sequence++;
      alarm.stripe = this;
      return alarms.add(alarm);
    }

    synchronized void remove(Alarm alarm) {
      if (alarm.stripe == this) {
        alarms.remove(alarm);
        alarm.stripe = null;
      }
    }

    synchronized @Nullable Alarm poll(long now) {
      if (alarms.isEmpty() || earliest() > now) {
        return null;
      }
      Alarm first = alarms.first();
      remove(first);
      return first;
    }

    synchronized long earliest() {
      return alarms.isEmpty() ? Durations.FOREVER : alarms.first().deadline;
    }

    synchronized int size() {
      return alarms.size();
    }

    synchronized List<Alarm> close() {
      closed = true;
      List<Alarm> left = List.copyOf(alarms);
      alarms.clear();
      return left;
    }
  }
}
