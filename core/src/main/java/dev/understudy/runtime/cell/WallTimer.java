package dev.understudy.runtime.cell;

import dev.understudy.runtime.time.WallClock;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The timer of {@code at}. */
final class WallTimer extends ActorTimer {
  private final Instant time;
  private volatile WallClock.@Nullable Appointment appointment;

  WallTimer(Attachments owner, Object message, Instant time) {
    super(owner, message);
    this.time = time;
  }

  @Override
  void arm() {
    appointment = timers().wallClock().schedule(time, this::fire);
  }

  @Override
  void disarm() {
    WallClock.Appointment made = appointment;
    if (made != null) {
      made.cancel();
    }
  }
}
