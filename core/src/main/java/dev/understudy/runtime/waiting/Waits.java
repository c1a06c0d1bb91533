package dev.understudy.runtime.waiting;

import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** How the threads that use one system wait: parked, as a blocking section, or in virtual time. */
public final class Waits {
  /** How a wait ended. */
  public enum Outcome {
    /** What was waited for has happened. */
    OVER,
    /** See {@link Wait#released}. */
    RELEASED,
    /** The deadline passed. */
    TIMED_OUT,
    /** The thread was interrupted; its flag is still set. */
    INTERRUPTED
  }

  private static final String IRREPLACEABLE =
      "its thread cannot be replaced while it waits (a pinned lane, a foreign executor, or the cap"
          + " of maxBlockingThreads); use Context.pipe instead of waiting";
  private static final String SIMULATED =
      "a simulation has one thread, so a handler cannot wait; use Context.pipe, or test this actor"
          + " on a threaded system";

  private final Timers timers;
  private final Executor callbacks;
  private final @Nullable LongConsumer driver;

  /**
   * Creates the waits of one system.
   *
   * @param callbacks where code chained on futures runs
   * @param driver in a simulation, what makes a step towards a deadline in place of parking
   */
  public Waits(Timers timers, Dispatcher callbacks, @Nullable LongConsumer driver) {
    this.timers = timers;
    this.callbacks = work -> callbacks.dispatch(Task.of(work));
    this.driver = driver;
  }

  /** Returns the clock that deadlines refer to. */
  public Timers timers() {
    return timers;
  }

  Executor callbacks() {
    return callbacks;
  }

  /** Returns whether the calling thread may usefully spin before it waits. */
  public boolean maySpin() {
    return driver == null && Runner.current() == null;
  }

  /** Holds the calling thread until the wait ends. */
  public Outcome await(Wait wait, long deadline, boolean interruptible) {
    Runner runner = Runner.current();
    if (runner == null) {
      return park(wait, deadline, interruptible);
    }
    Party party = Party.current();
    try {
      if (!runner.beginSection() && (runner.isSimulated() || !wait.mayHoldThread())) {
        wait.release(runner.isSimulated() ? SIMULATED : IRREPLACEABLE);
      } else if (party != null) {
        party.setWait(wait);
        // A stop that came before the wait was published has not released it.
        if (party.isBeingStopped()) {
          wait.release(Wait.BEING_STOPPED);
        } else {
          WaitGraph.check(party);
        }
      }
      return park(wait, deadline, interruptible);
    } finally {
      if (party != null) {
        party.setWait(null);
      }
      runner.endSection();
    }
  }

  private Outcome park(Wait wait, long deadline, boolean interruptible) {
    boolean interrupted = false;
    try {
      for (int tries = 0; !wait.isOver(); ) {
        interrupted |= Thread.interrupted();
        long remaining = deadline == Durations.FOREVER ? deadline : deadline - timers.now();
        if (interrupted && interruptible) {
          return Outcome.INTERRUPTED;
        } else if (wait.released() != null) {
          return Outcome.RELEASED;
        } else if (remaining <= 0) {
          return Outcome.TIMED_OUT;
        } else if (driver != null) {
          driver.accept(deadline);
        } else if (wait.isEnding()) {
          Mailbox.pause(tries++);
        } else if (deadline == Durations.FOREVER) {
          LockSupport.park(wait);
        } else {
          LockSupport.parkNanos(wait, remaining);
        }
      }
      return Outcome.OVER;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
