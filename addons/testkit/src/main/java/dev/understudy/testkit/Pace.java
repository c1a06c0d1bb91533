package dev.understudy.testkit;

import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** How a test's thread lets the system get on: by waiting, or by doing the system's work. */
interface Pace {
  /** Returns whether the condition held within the time. */
  boolean await(BooleanSupplier condition, long nanos);

  /** Waits in real time. It polls, because a condition can depend on anything. */
  static boolean inRealTime(BooleanSupplier condition, long nanos) {
    long start = System.nanoTime();
    while (true) {
      // Read first, so that a pause of this thread cannot pass for a timeout.
      long waited = System.nanoTime() - start;
      if (condition.getAsBoolean()) {
        return true;
      } else if (waited >= nanos) {
        return false;
      } else if (Thread.currentThread().isInterrupted()) {
        throw new AssertionError("the test's thread was interrupted while it waited");
      }
      LockSupport.parkNanos(Math.min(waited / 8 + 50_000, 5_000_000));
    }
  }
}
