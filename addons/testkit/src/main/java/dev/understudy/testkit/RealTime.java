package dev.understudy.testkit;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Lane;
import dev.understudy.runtime.system.TestHooks;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** The pace of a kit on real threads. It polls, because a condition can depend on anything. */
final class RealTime implements Pace {
  /** A probe runs no code of the user's, so only a listener or a propagator can hold it so long. */
  private static final long CATCH_UP_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final Lane probeLane = Lane.pinned(1);

  @Override
  public Lane probeLane() {
    return probeLane;
  }

  @Override
  public boolean await(BooleanSupplier condition, long nanos) {
    return poll(condition, nanos);
  }

  @Override
  public boolean awaitMail(ActorRef<?> probe, BooleanSupplier arrived, long nanos) {
    if (poll(arrived, nanos)) {
      return true;
    }
    catchUp(probe);
    return arrived.getAsBoolean();
  }

  @Override
  public void catchUp(ActorRef<?> probe) {
    // This wait is the kit's and not the test's, so an interrupt that is pending must not fail it.
    boolean interrupted = Thread.interrupted();
    try {
      if (!poll(TestHooks.catchingUp(probe), CATCH_UP_NANOS)) {
        throw new AssertionError(
            probe.path() + " has not taken its mail for a minute; is a listener blocked?");
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  static boolean poll(BooleanSupplier condition, long nanos) {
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
