package dev.understudy.runtime.time;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Ticker;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** What a rate limit makes of delays that only real threads have. */
class PermitsTest {
  private static final long WINDOW = 3_200;

  private long now;
  private final Timers timers =
      new Timers(
          new Ticker() {
            @Override
            public long read() {
              return now;
            }
          },
          1);
  private final Rate rate = new Rate(1, WINDOW);
  private final Permits.Claim first = rate.claim(timers, () -> {});
  private final Permits.Claim second = rate.claim(timers, () -> {});

  /** Returns when the second gets its permit, if the first waits for a thread and then calls. */
  private long nextPermit(long forThread, long inCall) {
    assertTrue(first.reserve());
    assertFalse(second.reserve());
    now += forThread;
    first.spend();
    now += inCall;
    first.confirm();
    for (timers.fireDue(); !second.reserve(); timers.fireDue()) {
      now++;
    }
    return now;
  }

  @Test
  void aPermitCountsFromItsCallAndNotFromItsReservation() {
    assertEquals(10_000 + WINDOW, nextPermit(10_000, 0));
  }

  @Test
  void aShortCallCountsFromItsEnd() {
    assertEquals(30 + WINDOW, nextPermit(0, 30));
  }

  @Test
  void aLongCallCostsLittleOfTheRate() {
    assertEquals(100 + WINDOW, nextPermit(0, 2_000));
  }

  /** Has the first be offered a permit, with the second next, and returns whether that lapses. */
  private boolean lapsesWithin(long millis) {
    assertFalse(first.reserve());
    second.giveUp();
    assertFalse(second.reserve());
    now += TimeUnit.MILLISECONDS.toNanos(millis);
    timers.fireDue();
    return second.reserve();
  }

  @Test
  void aCallerThatGetsNoThreadHoldsUpNoOtherAndGetsMoreTimeAfterwards() {
    assertTrue(second.reserve());
    assertTrue(lapsesWithin(60));
    assertFalse(lapsesWithin(60));
    assertTrue(first.reserve());
  }

  @Test
  void aPermitThatIsGivenBackGoesToTheNextInLine() {
    assertTrue(first.reserve());
    assertFalse(second.reserve());
    first.giveUp();
    assertTrue(second.reserve());
  }
}
