package dev.understudy.runtime.cell;

import com.google.common.math.LongMath;
import dev.understudy.runtime.time.Alarm;

/**
 * The timer of {@code whenIdle}. A message only sets a flag, and the clock is read when the mail
 * has run out. The alarm is not moved then: a tick that comes too early sets it again. Confined to
 * the turn.
 */
final class IdleTimer extends ActorTimer {
  private final long quiet;
  private final Alarm alarm = Alarm.of(this::fire);
  private boolean busy = true; // the call that made it is still running
  private boolean set; // the alarm is set, or the tick is queued
  private boolean stale; // the queued tick has been found to be too early
  private long due;

  IdleTimer(Attachments owner, Object message, long quiet) {
    super(owner, message);
    this.quiet = quiet;
  }

  void onMessage() {
    busy = true;
  }

  /** Begins a quiet spell, unless one has begun since the last message. */
  void onLull() {
    if (busy) {
      busy = false;
      due = LongMath.saturatedAdd(timers().now(), quiet);
      arm();
    }
  }

  @Override
  void arm() {
    if (!set && !busy) {
      set = true;
      timers().set(alarm, due);
      // A cancel from another thread may have found no alarm to unset.
      if (hasEnded()) {
        disarm();
      }
    }
  }

  @Override
  void disarm() {
    alarm.unset();
  }

  @Override
  boolean repeats() {
    return true;
  }

  @Override
  boolean isStale() {
    stale = stale || busy || timers().now() < due;
    return stale;
  }

  @Override
  boolean onTick() {
    set = false;
    if (!isStale()) {
      return true;
    }
    stale = false;
    arm();
    return false;
  }
}
