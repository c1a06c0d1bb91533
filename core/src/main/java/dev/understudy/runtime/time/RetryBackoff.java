package dev.understudy.runtime.time;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.math.LongMath;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The delay before a message is tried again, in nanoseconds. */
public record RetryBackoff(long min, long max) {
  private static final long AFTER_ZERO = TimeUnit.MILLISECONDS.toNanos(1);

  /** Checks what a user has passed in. */
  public static RetryBackoff of(Duration min, Duration max) {
    RetryBackoff backoff =
        new RetryBackoff(
            Durations.nanos(min, "the minimum retry backoff"),
            Durations.nanos(max, "the maximum retry backoff"));
    checkArgument(
        min.compareTo(max) <= 0, "the minimum retry backoff %s is above the maximum %s", min, max);
    return backoff;
  }

  /** Returns the delay after so many failed attempts, given a random number from 0 to 1. */
  public long after(int attempts, double random) {
    long second = min == 0 ? AFTER_ZERO : LongMath.saturatedMultiply(min, 2);
    long base =
        attempts == 1
            ? min
            : LongMath.saturatedMultiply(second, LongMath.saturatedPow(2, attempts - 2));
    return jitter(Math.min(base, max), min, max, random);
  }

  /** Adds up to a quarter to the base. Near the maximum it takes away instead. */
  public static long jitter(long base, long min, long max, double random) {
    long high = Math.min(max, LongMath.saturatedAdd(base, base / 4));
    long low = Math.max(min, Math.min(base, high - high / 5));
    return Math.min(high, LongMath.saturatedAdd(low, (long) (random * (high - low))));
  }
}
