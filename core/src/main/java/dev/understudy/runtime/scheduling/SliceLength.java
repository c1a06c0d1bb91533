package dev.understudy.runtime.scheduling;

import com.google.common.base.Ticker;

/**
 * Sets how many calls a worker's slices have, so that one of slow calls does not keep other tasks
 * waiting for long. It times the slice after one that was used up, and one in many of the others,
 * so the clock costs light calls nothing. Confined to one worker's thread.
 */
final class SliceLength {
  static final long WANTED_NANOS = 250_000;
  static final int FEWEST_CALLS = 2;
  static final int SAMPLE_EVERY = 32;

  private final Ticker clock;
  private int calls = Runner.SLICE;
  private int untimed;
  private boolean timing;
  private long beganAt;

  SliceLength(Ticker clock) {
    this.clock = clock;
  }

  /** Returns the calls of the next slice, given how many of the last one's were left. */
  int next(int left) {
    int made = calls - left;
    boolean timesNext = left <= 0 || (timing && made == 0) || ++untimed % SAMPLE_EVERY == 0;
    if (timing || timesNext) {
      long now = clock.read();
      if (timing && made > 0) {
        // One light task among slow ones must not earn the next of those a long slice.
        int most = left > 0 ? calls : Math.min(2 * calls, Runner.SLICE);
        long fitting = made * WANTED_NANOS / Math.max(1, now - beganAt);
        calls = (int) Math.max(FEWEST_CALLS, Math.min(fitting, most));
      }
      beganAt = now;
      timing = timesNext;
    }
    return calls;
  }

  /** Returns whether the calls have lately been slow. */
  boolean isShort() {
    return calls < Runner.SLICE / 2;
  }
}
