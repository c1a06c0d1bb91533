package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.math.LongMath;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.RetryBackoff;
import dev.understudy.runtime.time.Timers;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The growing delay before the restarts of one child or group. */
final class Backoff {
  record Range(long min, long max, boolean startsOnly) {
    static Range of(Duration min, Duration max, boolean startsOnly) {
      Range range =
          new Range(
              Durations.nanos(min, "the minimum backoff"),
              Durations.nanos(max, "the maximum backoff"),
              startsOnly);
      checkArgument(
          min.compareTo(max) <= 0, "the minimum backoff %s is above the maximum %s", min, max);
      return range;
    }

    @Override
    public String toString() {
      return String.format(
          "backoff from %s to %s%s",
          Policy.inWords(min), Policy.inWords(max), startsOnly ? " after a failed start" : "");
    }
  }

  private static final long LONGEST_STABLE_RUN = TimeUnit.MINUTES.toNanos(1);
  private static final long AFTER_ZERO = TimeUnit.MILLISECONDS.toNanos(1);

  private final Range range;
  private final Timers clock;
  private long base = -1; // of the last delay; negative before the first
  private long upSince = -1;

  Backoff(Range range, Timers clock) {
    this.range = range;
    this.clock = clock;
  }

  /** Notes that no restart is under way. A stable run is timed from the first such call. */
  void recovered() {
    if (upSince < 0) {
      upSince = clock.now();
    }
  }

  /** Returns the next delay, given a random number from 0 to 1. */
  long next(boolean startFailed, double random) {
    long stableRun = range.startsOnly ? 0 : Math.min(range.max, LONGEST_STABLE_RUN);
    if (upSince >= 0 && clock.now() - upSince >= stableRun) {
      base = -1;
    }
    upSince = -1;
    if (range.startsOnly && !startFailed) {
      return 0;
    }
    long doubled = base == 0 ? AFTER_ZERO : LongMath.saturatedMultiply(base, 2);
    base = base < 0 ? range.min : Math.min(range.max, doubled);
    return RetryBackoff.jitter(base, range.min, range.max, random);
  }
}
