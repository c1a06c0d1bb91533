package dev.understudy.runtime.scheduling;

import java.util.function.BooleanSupplier;

/**
 * Decides whether a thread that has run out of work spins before it parks. It does so only while
 * work has lately come back within the time that a wake-up costs, so a trickle burns no CPU.
 * Confined to one thread.
 */
public final class Spinner {
  /** Whether spinning can help at all. */
  public static final boolean MULTICORE = Runtime.getRuntime().availableProcessors() > 1;

  private static final long SPIN_NANOS = 20_000;
  private static final long SHORT_GAP_NANOS = 200_000;

  private boolean worthwhile;
  private boolean idle;
  private long idleSince;

  /** Spins for what is left of the allowance, and returns whether the condition came true. */
  boolean spinUntil(BooleanSupplier condition) {
    if (!idle) {
      idle = true;
      idleSince = System.nanoTime();
    }
    return worthwhile && spin(condition, idleSince + SPIN_NANOS - System.nanoTime());
  }

  /** Notes that work has come. */
  void found() {
    if (idle) {
      idle = false;
      worthwhile = System.nanoTime() - idleSince < SHORT_GAP_NANOS;
    }
  }

  /** Spins for about the given time, and returns whether the condition came true. */
  public static boolean spin(BooleanSupplier condition, long nanos) {
    if (!MULTICORE || nanos <= 0) {
      return false;
    }
    long end = System.nanoTime() + nanos;
    do {
      for (int i = 0; i < 16; i++) {
        if (condition.getAsBoolean()) {
          return true;
        }
        Thread.onSpinWait();
      }
    } while (System.nanoTime() - end < 0);
    return false;
  }
}
