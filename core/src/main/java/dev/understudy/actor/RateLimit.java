package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkArgument;

import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Rate;
import java.time.Duration;

/**
 * A limit on how often handlers are called. All actors that are {@linkplain ActorSpec#withRateLimit
 * given the same object} share it, so keep one for each thing that you protect. Each system counts
 * its own calls, by its own clock. Safe for any thread.
 */
public final class RateLimit {
  final Rate rate;

  private RateLimit(Rate rate) {
    this.rate = rate;
  }

  /**
   * Returns a limit that lets at most this many calls start in any stretch of this length. They may
   * all start at once: {@code of(1, ofMillis(100))} spaces evenly what {@code of(10, ofSeconds(1))}
   * lets through in bursts.
   *
   * @throws IllegalArgumentException if there is less than 1 call, or the window is not above zero
   */
  public static RateLimit of(int calls, Duration window) {
    checkArgument(calls > 0, "a rate limit must allow at least 1 call, got %s", calls);
    return new RateLimit(new Rate(calls, Durations.positiveNanos(window, "a rate limit's window")));
  }

  @Override
  public String toString() {
    return rate.toString();
  }
}
