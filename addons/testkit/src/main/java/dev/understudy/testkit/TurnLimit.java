package dev.understudy.testkit;

import dev.understudy.runtime.time.Durations;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells an endless loop from a long run. Turns are counted anew for each call that drives the
 * simulation, and whenever the clock moves towards a time at which that call is sure to end.
 * Confined to the simulation's thread.
 */
final class TurnLimit {
  private static final long NO_END = -1;

  private long limit = 1_000_000;
  private @Nullable Object driver;
  private long turns;
  private long end = NO_END;
  private boolean mayEndByAlarm;
  private boolean clockMoved;

  void set(long limit) {
    this.limit = limit;
  }

  long get() {
    return limit;
  }

  /** Begins the count for a call that ends at the deadline, or that has none. */
  void begin(long deadline) {
    driver = null;
    turns = 0;
    end = deadline == Durations.FOREVER ? NO_END : deadline;
    mayEndByAlarm = false;
    clockMoved = false;
  }

  /** As {@link #begin}, for a call that is made of many steps; all but the first do nothing. */
  void follow(Object call, long deadline) {
    if (driver != call) {
      begin(deadline);
      driver = call;
      mayEndByAlarm = end == NO_END;
    }
  }

  void onTurn() {
    turns++;
  }

  void onClock(long now) {
    clockMoved = true;
    // Counted, since an alarm can set itself again and again without causing a turn.
    turns = now <= end ? 0 : turns + 1;
  }

  /**
   * Returns whether the limit is reached, and then starts afresh, so that the system can still be
   * shut down. A wait without a deadline may be for an ask or a stop that has one, so it is first
   * given the time until the last alarm that is set.
   */
  boolean isReached(LongSupplier lastAlarm) {
    if (turns < limit) {
      return false;
    }
    turns = 0;
    if (mayEndByAlarm && clockMoved) {
      mayEndByAlarm = false;
      end = lastAlarm.getAsLong();
      return false;
    }
    return true;
  }
}
