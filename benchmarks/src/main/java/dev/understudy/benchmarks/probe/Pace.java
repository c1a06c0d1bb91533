package dev.understudy.benchmarks.probe;

import java.util.concurrent.locks.LockSupport;

/** Waits for moments on {@link System#nanoTime}'s clock. */
final class Pace {
  private static final boolean ONE_CORE = Runtime.getRuntime().availableProcessors() == 1;

  private Pace() {}

  static void parkUntil(long moment) {
    for (long left = moment - System.nanoTime(); left > 0; left = moment - System.nanoTime()) {
      LockSupport.parkNanos(left);
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // the yield is no part of any synchronisation
  static void spinUntil(long moment) {
    while (moment - System.nanoTime() > 0) {
      if (ONE_CORE) {
        Thread.yield(); // or the spinning would keep the receiver off the core
      } else {
        Thread.onSpinWait();
      }
    }
  }
}
