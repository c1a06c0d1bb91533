package dev.understudy.proof;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;

/** Tells a lost wake-up from a slow one. */
public final class Patience {
  /** Shorter than a resting worker's keep-alive, whose end could hide a lost wake-up. */
  public static final Duration LIMIT = Duration.ofSeconds(8);

  /** After one loss the later samples do not wait, or a broken run would take days. */
  private static volatile boolean lost;

  private Patience() {}

  /** A wait that gives up after the given time. */
  public interface TimedWait {
    boolean await(Duration limit) throws Exception;
  }

  /** Returns whether the wait succeeded before its time was up. */
  public static boolean isWoken(TimedWait wait) {
    long start = System.nanoTime();
    boolean woken;
    try {
      woken = wait.await(lost ? Duration.ZERO : LIMIT);
    } catch (Exception e) {
      lost = true;
      throw new AssertionError(e);
    }
    // A wait that looks once more at its deadline succeeds without having been woken.
    if (woken && System.nanoTime() - start < LIMIT.toNanos()) {
      return true;
    }
    lost = true;
    return false;
  }

  /** Returns whether the condition comes true. It polls, so as to act the moment it does. */
  @SuppressWarnings("ThreadPriorityCheck") // only speed depends on the yield
  public static boolean until(BooleanSupplier condition) {
    return isWoken(
        limit -> {
          long start = System.nanoTime();
          for (int tries = 0; !condition.getAsBoolean(); tries++) {
            if (System.nanoTime() - start > limit.toNanos()) {
              return false;
            } else if (tries > 200) {
              Thread.yield();
            }
          }
          return true;
        });
  }

  /** Spins for about as long as a few cache misses take, at most. */
  public static void jitter() {
    for (int spins = ThreadLocalRandom.current().nextInt(16); spins > 0; spins--) {
      Thread.onSpinWait();
    }
  }

  /** Spins for up to 40 microseconds, to meet the other side anywhere on its way to parking. */
  public static void dawdle() {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    long end = System.nanoTime() + random.nextLong(random.nextBoolean() ? 1_000 : 40_000);
    while (System.nanoTime() - end < 0) {
      Thread.onSpinWait();
    }
  }
}
