package dev.understudy.durable.engine;

import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.durable.format.Micros;
import org.jspecify.annotations.Nullable;

/** An actor's one timer, which is moved only when it has to ring earlier. */
final class Alarm {
  /** The message that it delivers. */
  static final Object RING = "the alarm of a durable store";

  private @Nullable Cancellable timer;
  private long due = Micros.NEVER;

  void set(Context<Object> context, long at, long now) {
    if (at < due) {
      cancel();
      due = at;
      timer = context.after(Micros.duration(Math.max(0, at - now)), RING);
    }
  }

  /** Call it when the alarm has rung, and when the actor stops. */
  void cancel() {
    if (timer != null) {
      timer.cancel();
    }
    timer = null;
    due = Micros.NEVER;
  }
}
