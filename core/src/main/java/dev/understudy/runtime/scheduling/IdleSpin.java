package dev.understudy.runtime.scheduling;

import java.util.function.BooleanSupplier;

/**
 * Decides how long a thread that has run out of work spins before it parks. It spins only while
 * work has lately come back within the spin, so a steady trickle burns no CPU. Confined to one
 * thread.
 *
 * <p>Two threads that answer each other can both be slow just because both park. So where work
 * comes back soon after a park, a longer spin is tried now and then, ever more seldom while it
 * leads to nothing.
 */
final class IdleSpin {
  /** About what parking and being woken costs. */
  static final long SPIN_NANOS = 20_000;

  static final long TRIAL_NANOS = 60_000;
  private static final long SHORT_GAP_NANOS = 200_000;
  private static final int MAX_CREDIT = 8;
  private static final int MAX_TRIAL_INTERVAL = 512;

  private boolean idle;
  private long idleSince;
  private int credit;
  private int trialInterval = 1;
  private int untilTrial = 1;

  /** Spins for what is left of the allowance, and returns whether the condition came true. */
  boolean spinUntil(BooleanSupplier condition) {
    long now = System.nanoTime();
    if (!idle) {
      idle = true;
      idleSince = now;
    }
    // A yield to a thread that never waits would lose the core for the rest of its time slice.
    return Spinner.spinKeepingCore(condition, idleSince + allowance() - now);
  }

  /** Notes that work has come. */
  void found() {
    if (idle) {
      idle = false;
      onWork(System.nanoTime() - idleSince);
    }
  }

  /** Returns how long to spin this time. */
  long allowance() {
    return credit > 0 ? SPIN_NANOS : untilTrial == 0 ? TRIAL_NANOS : 0;
  }

  /** Learns from how long the thread was without work. */
  void onWork(long gapNanos) {
    if (gapNanos <= SPIN_NANOS) {
      credit = Math.min(credit + 1, MAX_CREDIT);
      if (credit == MAX_CREDIT) {
        trialInterval = 1;
        untilTrial = 1;
      }
    } else if (credit > 0) {
      credit--;
    } else if (untilTrial == 0) {
      credit = gapNanos <= TRIAL_NANOS ? 1 : 0;
      trialInterval = Math.min(2 * trialInterval, MAX_TRIAL_INTERVAL);
      untilTrial = trialInterval;
    } else if (gapNanos < SHORT_GAP_NANOS) {
      untilTrial--;
    }
  }
}
