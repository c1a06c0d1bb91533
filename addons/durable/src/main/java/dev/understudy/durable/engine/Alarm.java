package dev.understudy.durable.engine;

import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.durable.format.Micros;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** An actor's one timer, which is moved only when it has to ring earlier. */
final class Alarm {
  /** The message that it delivers. */
  static final Object RING = "the alarm of a durable store";

  private List<Cancellable> timers = List.of();
  private long due = Micros.NEVER;

  void set(Context<Object> context, long at, long now) {
    if (at < due) {
      cancel();
      due = at;
      Duration delay = Micros.duration(Math.max(0, at - now));
      Instant time = context.system().clock().instant().plus(delay);
      // The first keeps the pace if the clock is set back, and the second follows it forward.
      timers = List.of(context.after(delay, RING), context.at(time, RING));
    }
  }

  /** Call it when the alarm has rung, and when the actor stops. */
  void cancel() {
    timers.forEach(Cancellable::cancel);
    timers = List.of();
    due = Micros.NEVER;
  }
}
