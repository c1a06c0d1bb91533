package dev.understudy.benchmarks.probe;

import java.util.concurrent.locks.LockSupport;

/** Waits for moments on {@link System#nanoTime}'s clock. */
final class Pace {
  private Pace() {}

  static void parkUntil(long moment) {
    for (long left = moment - System.nanoTime(); left > 0; left = moment - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }

  static void spinUntil(long moment) {
    while (moment - System.nanoTime() > 0) {
      Thread.onSpinWait();
    }
  }
}
