package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;

import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/** Counts restarts in a sliding window for each limit, on a clock that stands still in backoff. */
final class RestartBudget {
  /** Compared by identity, so two types with equal limits are counted apart. */
  static final class Limit {
    private final int restarts;
    private final long windowNanos;

    Limit(int restarts, Duration window) {
      checkArgument(restarts >= 0, "the restart limit must not be negative, got %s", restarts);
      this.restarts = restarts;
      this.windowNanos = Durations.positiveNanos(window, "the restart window");
    }

    /** Returns how often a child has failed that passes it. */
    String describeBreach() {
      long failures = restarts + 1L;
      return String.format(
          "%s in %s (limit %s)",
          failures == 1 ? "once" : failures + " times", Policy.inWords(windowNanos), restarts);
    }

    @Override
    public String toString() {
      return String.format(
          "at most %s restart%s in %s",
          restarts, restarts == 1 ? "" : "s", Policy.inWords(windowNanos));
    }
  }

  private final Timers clock;
  private final Map<Limit, Deque<Long>> spent = new HashMap<>(2);
  private long stoodStill;
  private long frozenAt = -1;

  RestartBudget(Timers clock) {
    this.clock = clock;
  }

  /** Counts one restart, unless that would pass the limit. */
  boolean trySpend(Limit limit) {
    Deque<Long> restarts = spent.computeIfAbsent(limit, any -> new ArrayDeque<>());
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
