package dev.understudy.durable.engine;

import dev.understudy.durable.format.Micros;
import java.time.InstantSource;
import java.util.function.LongSupplier;

/** Microseconds on the system's clock that never go back, for pacing. Safe for any thread. */
final class Time implements LongSupplier {
  private final InstantSource clock;
  private long lastReading; // guarded by this
  private long now = 3600 * Micros.SECOND; // guarded by this; so that a time of 0 is long ago

  Time(InstantSource clock) {
    this.clock = clock;
    this.lastReading = Micros.of(clock.instant());
  }

  @Override
  public synchronized long getAsLong() {
    long reading = Micros.of(clock.instant());
    now += Math.max(0, reading - lastReading);
    lastReading = reading;
    return now;
  }
}
