package dev.understudy.runtime.send;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class RoomSpinTest {
  private final RoomSpin spin = new RoomSpin();

  /** Returns how many of so many waits would spin, if no spin ever helped. */
  private int spinsInVain(int waits) {
    int spins = 0;
    for (int i = 0; i < waits; i++) {
      spins += spin.isWorthTrying() ? 1 : 0;
      spin.note(false);
    }
    return spins;
  }

  @Test
  void sendersToASlowReceiverSoonSpinOnlyNowAndThen() {
    assertEquals(RoomSpin.MISSES_ALLOWED, spinsInVain(RoomSpin.MISSES_ALLOWED));
    assertEquals(100, spinsInVain(100 * RoomSpin.TRY_EVERY));
  }

  @Test
  void oneSpinThatHelpsBringsSpinningBack() {
    assertTrue(spinsInVain(10) < 10);
    spin.note(true);
    assertEquals(RoomSpin.MISSES_ALLOWED, spinsInVain(RoomSpin.MISSES_ALLOWED));
  }
}
