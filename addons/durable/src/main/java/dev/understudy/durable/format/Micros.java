package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.TimeUnit;

/** Times and durations in microseconds, as they are stored. */
public final class Micros {
  public static final long MILLISECOND = 1_000;
  public static final long SECOND = 1_000_000;
  public static final long NEVER = Long.MAX_VALUE;

  /** Sums of such durations and times cannot overflow. */
  private static final Duration LONGEST = ChronoUnit.MILLENNIA.getDuration();

  private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59.999999Z");

  private Micros() {}

  /** Converts a user's duration, rounding up. */
  public static long of(Duration duration, String what) {
    checkNotNull(duration, "%s must not be null", what);
    checkArgument(
        !duration.isNegative() && duration.compareTo(LONGEST) <= 0,
        "%s must be from zero to 1,000 years, got %s",
        what,
        duration);
    return TimeUnit.MICROSECONDS.convert(duration.plusNanos(999));
  }

  /** Converts a time. One before 1970 is as overdue as 1970 itself. */
  public static long of(Instant time) {
    checkNotNull(time, "the time must not be null");
    checkArgument(!time.isAfter(LATEST), "the time must be before the year 10000, got %s", time);
    return time.isBefore(Instant.EPOCH)
        ? 0
        : time.getEpochSecond() * SECOND + time.get(ChronoField.MICRO_OF_SECOND);
  }

  public static long positive(Duration duration, String what) {
    long micros = of(duration, what);
    checkArgument(micros > 0, "%s must be above zero, got %s", what, duration);
    return micros;
  }

  public static Duration duration(long micros) {
    return Duration.of(micros, ChronoUnit.MICROS);
  }
}
