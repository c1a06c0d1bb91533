package dev.understudy.supervisor;

import dev.understudy.runtime.time.Timers;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Counts restarts in a sliding window, on a clock that stands still during backoff. */
final class RestartBudget {
  record Limit(int restarts, long windowNanos) {
    @Override
    public String toString() {
      long millis = TimeUnit.NANOSECONDS.toMillis(windowNanos);
      String window = millis % 1_000 == 0 && millis > 0 ? millis / 1_000 + " s" : millis + " ms";
      long failures = restarts + 1L;
      return (failures == 1 ? "once" : failures + " times")
          + " in "
          + window
          + " (limit "
          + restarts
          + ")";
    }
  }

  private final @Nullable Limit limit;
  private final Timers clock;
  private final Deque<Long> restarts = new ArrayDeque<>();
  private long stoodStill;
  private long frozenAt = -1;

  RestartBudget(@Nullable Limit limit, Timers clock) {
    this.limit = limit;
    this.clock = clock;
  }

  /** Counts one restart, unless that would pass the limit. */
  boolean trySpend() {
    if (limit == null) {
      return true;
    }
    long now = (frozenAt < 0 ? clock.now() : frozenAt) - stoodStill;
    while (!restarts.isEmpty() && now - restarts.getFirst() >= limit.windowNanos) {
      restarts.removeFirst();
    }
    return restarts.size() < limit.restarts && restarts.add(now);
  }

  void freeze() {
    frozenAt = clock.now();
  }

  void thaw() {
    stoodStill += clock.now() - frozenAt;
    frozenAt = -1;
  }
}
