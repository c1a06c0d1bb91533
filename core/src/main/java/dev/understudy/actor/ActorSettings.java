package dev.understudy.actor;

import dev.understudy.runtime.time.Durations;
import org.jspecify.annotations.Nullable;

/** The part of a spec that holds no user code, and so may outlive the actor. */
record ActorSettings(
    int capacity,
    Overflow overflow,
    @Nullable Lane lane,
    int attempts,
    long stopNanos,
    long handlerNanos) {
  static final ActorSettings DEFAULT =
      new ActorSettings(
          1_024, Overflow.BACKPRESSURE, null, 1, Durations.FOREVER, Durations.FOREVER);

  ActorSettings withMailbox(int capacity, Overflow overflow) {
    return new ActorSettings(capacity, overflow, lane, attempts, stopNanos, handlerNanos);
  }

  ActorSettings withRunning(@Nullable Lane lane, int attempts) {
    return new ActorSettings(capacity, overflow, lane, attempts, stopNanos, handlerNanos);
  }

  ActorSettings withTimeouts(long stopNanos, long handlerNanos) {
    return new ActorSettings(capacity, overflow, lane, attempts, stopNanos, handlerNanos);
  }
}
