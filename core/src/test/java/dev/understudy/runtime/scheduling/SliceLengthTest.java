package dev.understudy.runtime.scheduling;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Ticker;
import org.junit.jupiter.api.Test;

class SliceLengthTest {
  private long now;
  private int reads;
  private final SliceLength length =
      new SliceLength(
          new Ticker() {
            @Override
            public long read() {
              reads++;
              return now;
            }
          });
  private int allowed = length.next(0);

  /** Runs slices that each have at most this many calls to make. */
  private void run(int slices, int work, long nanosEach) {
    for (int i = 0; i < slices; i++) {
      int made = Math.min(work, allowed);
      now += made * nanosEach;
      allowed = length.next(allowed - made);
    }
  }

  @Test
  void slowCallsGetShortSlicesAndLightOnesGetTheirsBack() {
    run(2, 1_000, 50_000);
    assertEquals(5, allowed);
    run(1, 1_000, 1_000_000_000);
    assertEquals(SliceLength.FEWEST_CALLS, allowed);
    run(7, 1_000, 20);
    assertEquals(Runner.SLICE, allowed);
  }

  @Test
  void aLightTaskAmongSlowOnesEarnsThemNoLongSlice() {
    run(2, 1_000, 50_000);
    for (int round = 0; round < 100; round++) {
      run(1, 1_000, 20);
      run(1, 3, 20);
      assertTrue(allowed <= 10, () -> allowed + " calls");
      run(2, 1_000, 50_000);
    }
  }

  @Test
  void slowCallsAreFoundThoughNoSliceIsUsedUp() {
    run(1, 1, 20);
    run(SliceLength.SAMPLE_EVERY + 1, 10, 25_000);
    assertEquals(10, allowed);
  }

  @Test
  void aRestIsNoSlowCall() {
    for (int i = 0; i < 100; i++) {
      now += 1_000_000_000;
      allowed = length.next(allowed);
      run(1, 1, 100);
      assertEquals(Runner.SLICE, allowed);
    }
  }

  @Test
  void shortSlicesOfLightCallsSeldomReadTheClock() {
    run(3_200, 1, 20);
    assertTrue(reads <= 202, () -> reads + " reads");
  }
}
