package dev.understudy.runtime.scheduling;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class IdleSpinTest {
  private final IdleSpin spin = new IdleSpin();

  /** Returns the time spent spinning, if work comes after the gap and a wake-up adds to it. */
  private long spun(int times, long gap, long wakeUp) {
    long spun = 0;
    for (int i = 0; i < times; i++) {
      long allowance = spin.allowance();
      spun += Math.min(gap, allowance);
      spin.onWork(gap <= allowance ? gap : gap + wakeUp);
    }
    return spun;
  }

  @Test
  void slowTrickleIsNeverSpunFor() {
    assertEquals(0, spun(1_000, 1_000_000, 30_000));
  }

  @Test
  void paceJustBeyondTheSpinCostsUnderAMicrosecondAMessage() {
    assertTrue(spun(10_000, 45_000, 10_000) < 10_000 * 1_000);
  }

  @Test
  void quickWorkThatOnlyParkingMakesSlowIsFoundByATrial() {
    spun(10_000, 45_000, 10_000);
    spun(600, 2_000, 40_000);
    assertEquals(IdleSpin.SPIN_NANOS, spin.allowance());
  }

  @Test
  void onePauseDoesNotEndTheSpinning() {
    spun(20, 2_000, 40_000);
    spun(1, 5_000_000, 40_000);
    assertEquals(IdleSpin.SPIN_NANOS, spin.allowance());
  }
}
