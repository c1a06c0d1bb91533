package dev.understudy.runtime.scheduling;

import com.google.common.base.Ticker;

/**
 * Sets how many calls a worker's slices have, so that one of slow calls does not keep other tasks
 * waiting for long. While calls are light it times one slice in many, so the clock costs them
 * nothing. Confined to one worker's thread.
 */
final class SliceLength {
  static final long WANTED_NANOS = 500_000;
  static final int FEWEST_CALLS = 2;
  static final int SAMPLE_EVERY = 32;

  private final Ticker clock;
  private int calls = Runner.SLICE;
  private int untimed = SAMPLE_EVERY;
  private long beganAt;

  SliceLength(Ticker clock) {
    this.clock = clock;
  }

  /** Returns the calls of the next slice, given how many of the last one's were left. */
  int next(int left) {
    boolean wasTimed = untimed == 0;
    if (!wasTimed && left > 0 && untimed++ < SAMPLE_EVERY) {
      return calls;
    }
    long now = clock.read();
    int made = calls - left;
    if (wasTimed && made > 0) {
      long fitting = made * WANTED_NANOS / Math.max(1, now - beganAt);
      calls = (int) Math.max(FEWEST_CALLS, Math.min(fitting, Runner.SLICE));
    }
    untimed = wasTimed && made > 0 && calls == Runner.SLICE ? 1 : 0;
    beganAt = now;
    return calls;
  }
}
