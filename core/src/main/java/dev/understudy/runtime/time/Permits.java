package dev.understudy.runtime.time;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.math.LongMath;
import com.google.common.primitives.Longs;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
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

  private static final long SHORTEST_OFFER = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long LONGEST_FIRST_OFFER = TimeUnit.SECONDS.toNanos(1);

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
      claim.offer();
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

  private enum State {
    NONE,
    WAITING,
    /** A permit is reserved for a caller that has been woken. It lapses if that takes too long. */
    OFFERED,
    HELD
  }

  /** One caller's place in the line, or its permit. */
  public final class Claim {
    private final Timers timers;
    private final Runnable wake;
    private volatile State state = State.NONE; // written under the permits' lock

    // Guarded by that lock.
    private @Nullable Alarm lapse;
    private int lapses; // since its last call

    // Confined to the caller.
    private @Nullable Starts spentIn;
    private long spentAt;

    Claim(Timers timers, Runnable wake) {
      this.timers = timers;
      this.wake = wake;
    }

    /**
     * Returns whether the caller holds a permit, which it must spend or give up in this turn. If
     * not, it is woken when it should ask again.
     */
    public boolean reserve() {
      List<Claim> served = List.of();
      synchronized (Permits.this) {
        if (state == State.NONE) {
          served = join();
        }
        if (state == State.OFFERED) {
          enter(State.HELD);
        }
      }
      wake(served);
      return state == State.HELD;
    }

    private List<Claim> join() {
      if (line.isEmpty()) {
        freeOldPermits(timers.now());
        if (taken < calls) {
          taken++;
          enter(State.HELD);
          return List.of();
        }
      }
      enter(State.WAITING);
      line.add(this);
      return serve(timers);
    }

    private void enter(State next) {
      state = next;
      if (lapse != null) {
        lapse.unset();
        lapse = null;
      }
    }

    /** Each lapse doubles the next offer's time, so that a caller on a slow lane is not starved. */
    private void offer() {
      enter(State.OFFERED);
      long first = Longs.constrainToRange(window, SHORTEST_OFFER, LONGEST_FIRST_OFFER);
      lapse = new Lapse();
      timers.set(lapse, timers.after(first << Math.min(lapses, 30)));
    }

    /** Passes on the permit of a caller that gets no thread. It asks again once it has one. */
    private final class Lapse extends Alarm {
      @Override
      protected void fire() {
        List<Claim> served = List.of();
        synchronized (Permits.this) {
          if (lapse == this) {
            lapses++;
            served = leave();
          }
        }
        wake(served);
      }
    }

    /** Spends the reserved permit on a call that starts now. */
    public void spend() {
      List<Claim> served;
      synchronized (Permits.this) {
        enter(State.NONE);
        lapses = 0;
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
      if (state != State.NONE) {
        List<Claim> served;
        synchronized (Permits.this) {
          served = leave();
        }
        wake(served);
      }
    }

    private List<Claim> leave() {
      taken -= state == State.OFFERED || state == State.HELD ? 1 : 0;
      line.remove(this);
      enter(State.NONE);
      return serve(timers);
    }

    /** Returns whether {@link #reserve} has succeeded, and the permit is still the caller's. */
    public boolean isHeld() {
      return state == State.HELD;
    }

    /** Returns whether it is in the line. For any thread. */
    public boolean isWaiting() {
      return state == State.WAITING;
    }
  }
}
