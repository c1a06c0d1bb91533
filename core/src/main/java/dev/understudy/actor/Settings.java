package dev.understudy.actor;

import dev.understudy.runtime.time.Durations;
import org.jspecify.annotations.Nullable;

/** The part of a spec that holds no user code, and so may outlive the actor. */
record Settings(
    int capacity,
    Overflow overflow,
    @Nullable Lane lane,
    int attempts,
    long stopNanos,
    long handlerNanos) {
  static final Settings DEFAULT =
      new Settings(1_024, Overflow.BACKPRESSURE, null, 1, Durations.FOREVER, Durations.FOREVER);

  Settings withMailbox(int capacity, Overflow overflow) {
    return new Settings(capacity, overflow, lane, attempts, stopNanos, handlerNanos);
  }

  Settings withRunning(@Nullable Lane lane, int attempts) {
    return new Settings(capacity, overflow, lane, attempts, stopNanos, handlerNanos);
  }

  Settings withTimeouts(long stopNanos, long handlerNanos) {
    return new Settings(capacity, overflow, lane, attempts, stopNanos, handlerNanos);
  }
}
