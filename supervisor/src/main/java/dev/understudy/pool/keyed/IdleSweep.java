package dev.understudy.pool.keyed;

import com.google.common.math.LongMath;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import java.math.RoundingMode;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Enforces a group's idle timeout. It looks at each key sixteen times in one timeout, and
 * passivates those that have not changed in all those looks. So a message reads no clock, a key
 * needs no alarm, and a group without actors costs nothing.
 */
final class IdleSweep extends Alarm {
  private static final int LOOKS = 16;
  private static final long SHORTEST_PERIOD = TimeUnit.MILLISECONDS.toNanos(1);

  private final KeyedGroup<?, ?> group;
  private final boolean isWanted;
  private final long period;
  private final int looks;

  /** Whether the alarm is set, or its sweep is under way. */
  private final AtomicBoolean running = new AtomicBoolean();

  IdleSweep(KeyedGroup<?, ?> group, long idleNanos) {
    this.group = group;
    isWanted = idleNanos != Durations.FOREVER;
    period = Math.max(SHORTEST_PERIOD, LongMath.divide(idleNanos, LOOKS, RoundingMode.UP));
    looks = (int) LongMath.divide(idleNanos, period, RoundingMode.UP);
  }

  /** Called after a key has been listed. */
  void ensureSet() {
    if (isWanted && !running.get() && running.compareAndSet(false, true)) {
      Timers timers = group.services().timers();
      timers.set(this, timers.after(period));
      // A stop that came meanwhile found no alarm to unset.
      if (!group.isOpen()) {
        cancel();
      }
    }
  }

  void cancel() {
    unset();
  }

  @Override
  protected void fire() {
    Runnable sweep = () -> Walk.begin(group, key -> key.passivateIfIdleFor(looks), this::goOn);
    group.services().lanes().control().dispatch(Task.of(sweep));
  }

  private void goOn() {
    running.set(false);
    if (!group.isEmpty()) {
      ensureSet();
    }
  }
}
