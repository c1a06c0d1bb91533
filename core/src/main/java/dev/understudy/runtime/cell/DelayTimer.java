package dev.understudy.runtime.cell;

import com.google.common.math.LongMath;
import dev.understudy.runtime.time.Alarm;
import org.jspecify.annotations.Nullable;

/** The timer of {@code after} and {@code every}. */
final class DelayTimer extends ActorTimer {
  private final @Nullable String name;
  private final long period; // 0 for once
  private final Alarm alarm = Alarm.of(this::fire);
  private long due; // confined to the turn

  DelayTimer(Attachments owner, @Nullable String name, Object message, long delay, long period) {
    super(owner, message);
    this.name = name;
    this.period = period;
    this.due = timers().after(delay);
  }

  @Override
  void arm() {
    timers().set(alarm, due);
  }

  @Override
  void disarm() {
    alarm.unset();
  }

  @Override
  boolean repeats() {
    return period > 0;
  }

  @Override
  boolean onTick() {
    long missed = (timers().now() - due) / period;
    due = LongMath.saturatedAdd(due, LongMath.saturatedMultiply(missed + 1, period));
    arm();
    return true;
  }

  @Override
  @Nullable String name() {
    return name;
  }
}
