package dev.understudy.durable.host;

import com.google.common.math.LongMath;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;

/** What follows a failure. Delays are in microseconds. */
public record Retries(int attempts, boolean parks, long least, long most) {
  public static final Retries DEFAULT =
      new Retries(Integer.MAX_VALUE, false, 50 * Micros.MILLISECOND, 30 * Micros.SECOND);

  public Retries withAttempts(int limit) {
    return new Retries(limit, parks, least, most);
  }

  public Retries withParking() {
    return new Retries(attempts, true, least, most);
  }

  public Retries withBackoff(long min, long max) {
    return new Retries(attempts, parks, min, max);
  }

  /** The jitter comes from the key, so that keys spread out and a simulation repeats. */
  long delay(String key, int earlierFailures) {
    long doubled =
        LongMath.saturatedMultiply(
            Math.max(least, Micros.MILLISECOND), 1L << Math.min(earlierFailures, 62));
    long delay = Math.min(doubled, most);
    return Math.max(least, delay - delay / (4L * Shards.COUNT) * Shards.of(key + earlierFailures));
  }
}
