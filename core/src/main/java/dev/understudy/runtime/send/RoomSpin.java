package dev.understudy.runtime.send;

import dev.understudy.runtime.scheduling.Spinner;
import java.util.function.BooleanSupplier;

/**
 * How the senders to one full mailbox spin before they park. They never yield: on a busy machine
 * that hands the core to a stranger for milliseconds. They stop spinning while it does not help, as
 * when the receiver is slow or needs this very core. For any thread; its count is a hint.
 */
final class RoomSpin {
  private static final long SPIN_NANOS = 25_000;
  static final int MISSES_ALLOWED = 4;
  static final int TRY_EVERY = 16;

  private int misses;

  /** Spins unless that has lately been in vain, and returns whether the condition came true. */
  boolean spinUntil(BooleanSupplier condition) {
    boolean came = isWorthTrying() && Spinner.spinKeepingCore(condition, SPIN_NANOS);
    note(came);
    return came;
  }

  boolean isWorthTrying() {
    return misses < MISSES_ALLOWED;
  }

  void note(boolean came) {
    int next = came ? 0 : misses + 1;
    misses = next < MISSES_ALLOWED + TRY_EVERY - 1 ? next : MISSES_ALLOWED - 1;
  }
}
