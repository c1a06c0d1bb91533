package dev.understudy.runtime.time;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.math.LongMath;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The permits of one {@link Rate} on one clock, given out first come first served.
 *
 * <p>A permit is free, reserved by a {@link Claim}, or spent. A spent one is free again one window
 * after its call has started, not after it was reserved, so a caller that is slow to get a thread
 * cannot crowd the next window. Guarded by this lock.
 *
 * <p>Invariant: while the line is not empty no permit is free, and the alarm is set for the oldest
 * spent one, if there is one.
 */
public final class Permits {
  /** A larger limit shares entries of the log between calls that start close together. */
  private static final int LONGEST_LOG = 4_096;

  /** A call is taken to start within the window over this, which is the most of the rate lost. */
  private static final int LATEST_START = 32;

  private final int calls;
  private final long window;
  private final long grain;
  private final Deque<Starts> log = new ArrayDeque<>(4);
  private final Set<Claim> line = new LinkedHashSet<>();
  private int taken; // reserved or spent
  private @Nullable Alarm alarm;

  Permits(int calls, long window) {
    this.calls = calls;
    this.window = window;
    this.grain = calls > LONGEST_LOG ? window / LONGEST_LOG : 0;
  }

  private void freeOldPermits(long now) {
    while (!log.isEmpty() && now - log.element().last >= window) {
      taken -= log.remove().count;
    }
  }

  /** Reserves what is free for the first in line, and returns them, to be woken. */
  private List<Claim> serve(Timers timers) {
    if (line.isEmpty() && alarm == null) {
      return List.of();
    }
    freeOldPermits(timers.now());
    List<Claim> served = new ArrayList<>();
    for (Iterator<Claim> first = line.iterator(); first.hasNext() && taken < calls; taken++) {
      Claim claim = first.next();
      first.remove();
      claim.waiting = false;
      claim.reserved = true;
      served.add(claim);
    }
    if (line.isEmpty() && alarm != null) {
      alarm.unset();
      alarm = null;
    } else if (!line.isEmpty() && alarm == null && !log.isEmpty()) {
      alarm = new Refill(timers);
      timers.set(alarm, LongMath.saturatedAdd(log.element().last, window));
    }
    return served;
  }

  private static void wake(List<Claim> served) {
    served.forEach(claim -> claim.wake.run());
  }

  /** Calls that started within a grain of each other. All count as the last of them. */
  private static final class Starts {
    final long first;
    long last;
    int count;

    Starts(long first) {
      this.first = first;
    }
  }

  private final class Refill extends Alarm {
    private final Timers timers;

    Refill(Timers timers) {
      this.timers = timers;
    }

    @Override
    protected void fire() {
      List<Claim> served;
      synchronized (Permits.this) {
        alarm = alarm == this ? null : alarm;
        served = serve(timers);
      }
      wake(served);
    }
  }

  /** One caller's place in the line, or its permit. That caller alone changes it. */
  public final class Claim {
    private final Timers timers;
    private final Runnable wake;
    private volatile boolean waiting;
    private volatile boolean reserved;

    // Confined to the caller.
    private boolean asked; // waiting or reserved
    private @Nullable Starts spentIn;
    private long spentAt;

    Claim(Timers timers, Runnable wake) {
      this.timers = timers;
      this.wake = wake;
    }

    /** Returns whether a permit is reserved. If not, the caller is woken once one is. */
    public boolean reserve() {
      if (!asked) {
        asked = true;
        wake(join());
      }
      return reserved;
    }

    private List<Claim> join() {
      synchronized (Permits.this) {
        if (line.isEmpty()) {
          freeOldPermits(timers.now());
          if (taken < calls) {
            taken++;
            reserved = true;
            return List.of();
          }
        }
        waiting = true;
        line.add(this);
        return serve(timers);
      }
    }

    /** Spends the reserved permit on a call that starts now. */
    public void spend() {
      List<Claim> served;
      synchronized (Permits.this) {
        asked = false;
        reserved = false;
        long now = timers.now();
        if (log.isEmpty() || now - log.getLast().first > grain) {
          log.add(new Starts(now));
        }
        spentIn = log.getLast();
        spentIn.last = Math.max(spentIn.last, now);
        spentIn.count++;
        spentAt = now;
        served = serve(timers);
      }
      wake(served);
    }

    /**
     * Notes that the call has returned. Its thread may have been held up on the way into it, so
     * only now is it certain to have started. A long call is taken to have started early on.
     */
    public void confirm() {
      Starts starts = checkNotNull(spentIn);
      long started = spentAt + Math.min(timers.now() - spentAt, window / LATEST_START);
      synchronized (Permits.this) {
        starts.last = Math.max(starts.last, started);
      }
    }

    /** Leaves the line, or gives the reserved permit back. */
    public void giveUp() {
      if (!asked) {
        return;
      }
      List<Claim> served;
      synchronized (Permits.this) {
        taken -= reserved ? 1 : 0;
        line.remove(this);
        asked = false;
        reserved = false;
        waiting = false;
        served = serve(timers);
      }
      wake(served);
    }

    /** Returns whether it is in the line. For any thread. */
    public boolean isWaiting() {
      return waiting;
    }
  }
}
