package dev.understudy.runtime.time;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Checks and converts the durations that users pass in. */
public final class Durations {
  /** The number of nanoseconds that stands for "no limit". */
  public static final long FOREVER = Long.MAX_VALUE;

  private Durations() {}

  /** Returns the duration in nanoseconds, at most {@link #FOREVER}; refuses a negative one. */
  public static long nanos(Duration duration, String what) {
    checkNotNull(duration, "%s must not be null", what);
    checkArgument(!duration.isNegative(), "%s must not be negative, got %s", what, duration);
    return TimeUnit.NANOSECONDS.convert(duration);
  }

  /** As {@link #nanos}, and refuses zero as well. */
  public static long positiveNanos(Duration duration, String what) {
    long nanos = nanos(duration, what);
    checkArgument(nanos > 0, "%s must be above zero, got %s", what, duration);
    return nanos;
  }
}
