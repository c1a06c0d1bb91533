package dev.understudy.channel;

import dev.understudy.blocking.Blocking;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.time.Durations;
import java.util.concurrent.locks.LockSupport;

/** A waiter that is a thread. */
final class ParkedThread extends Waiter {
  private static final long SPIN_NANOS = 500;

  private final Thread thread = Thread.currentThread();

  /** Set before the last look at the outcome, and read after the claim: one sees the other. */
  private volatile boolean parking;

  @Override
  void wake() {
    if (parking) {
      LockSupport.unpark(thread);
    }
  }

  /** Stays awake for a moment, in case the other side is about to come. */
  void linger(long nanos) {
    long start = System.nanoTime();
    Spinner.spin(this::isOver, SPIN_NANOS);
    while (!isOver() && Waits.mayYield(nanos, start)) {
      Waits.giveWay();
    }
  }

  /** Returns once claimed or interrupted, or after the given time. Keeps the interrupt flag. */
  void park(long nanos) {
    if (nanos <= 0 || isOver()) {
      return;
    }
    long start = System.nanoTime();
    Blocking.run(
        () -> {
          parking = true;
          long left = nanos;
          while (left > 0 && !isOver() && !thread.isInterrupted()) {
            if (nanos == Durations.FOREVER) {
              LockSupport.park(this);
            } else {
              LockSupport.parkNanos(this, left);
              left = nanos - (System.nanoTime() - start);
            }
          }
        });
  }
}
