package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.memory.Cores;
import java.util.function.BooleanSupplier;

/** Waits without parking, for a few microseconds, and gives the core away if it is needed. */
public final class Spinner {
  private static final long PURE_NANOS = 4_000;
  private static final long LOST_CORE_NANOS = 1_000_000;
  private static final long CROWDED_NANOS = 20_000_000;

  private static volatile long crowdedAt = System.nanoTime() - CROWDED_NANOS;

  // One slow yield proves little: the thread that took the core may be the one that is waited for.
  private static final int QUICK_YIELDS_PER_LOSS = 16;
  private static final int MAX_SUSPICION = 3 * QUICK_YIELDS_PER_LOSS;

  /** Rises with each yield that lost the core, and falls with each that did not. A hint. */
  private static int suspicion;

  private static final int YIELDS_PER_PROBE = 16;

  /** How many more spins begin with a yield. A hint, so a lost update does no harm. */
  private static int sharingCore;

  private Spinner() {}

  /** Spins for about the given time, and returns whether the condition came true. */
  public static boolean spin(BooleanSupplier condition, long nanos) {
    if (!Cores.MANY || nanos <= 0) {
      return false;
    }
    long start = System.nanoTime();
    boolean shared = sharingCore > 0 && nanos > PURE_NANOS;
    if (shared) {
      sharingCore--;
    }
    int yields = 0;
    for (long now = start; now - start < nanos; now = System.nanoTime()) {
      if ((shared || now - start > PURE_NANOS) && ++yields > 0 && !giveWay(now)) {
        break;
      }
      for (int i = 0; i < 8; i++) {
        if (condition.getAsBoolean()) {
          if (!shared && yields == 1 && i == 0) {
            // Only the yield has helped, so the other thread is likely to run on this core.
            sharingCore = YIELDS_PER_PROBE;
          }
          return true;
        }
        Thread.onSpinWait();
      }
    }
    return false;
  }

  /** As {@link #spin}, with no yield. */
  public static boolean spinKeepingCore(BooleanSupplier condition, long nanos) {
    if (!Cores.MANY || nanos <= 0) {
      return false;
    }
    for (long start = System.nanoTime(); System.nanoTime() - start < nanos; Thread.onSpinWait()) {
      if (condition.getAsBoolean()) {
        return true;
      }
    }
    return false;
  }

  /**
   * Yields, because the thread that is waited for may be queued on this very core. Where a busy
   * thread keeps taking the core instead, a parked thread would have been back sooner, so for a
   * while nobody yields and this returns false.
   */
  @SuppressWarnings("ThreadPriorityCheck") // for speed only
  private static boolean giveWay(long now) {
    if (now - crowdedAt < CROWDED_NANOS) {
      return false;
    }
    Thread.yield();
    long back = System.nanoTime();
    int seen = suspicion;
    if (back - now <= LOST_CORE_NANOS) {
      if (seen > 0) {
        suspicion = seen - 1;
      }
    } else if (seen < MAX_SUSPICION) {
      suspicion = seen + QUICK_YIELDS_PER_LOSS;
    } else {
      crowdedAt = back;
    }
    return true;
  }

  /**
   * For a thread that has lost a race for a queue's end. The winner is faster with the cache line
   * to itself, and this core may have something better to do, such as serve the other end.
   */
  public static void standBack() {
    boolean unused = giveWay(System.nanoTime());
  }
}
