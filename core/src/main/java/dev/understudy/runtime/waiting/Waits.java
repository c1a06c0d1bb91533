package dev.understudy.runtime.waiting;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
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

  /** Makes one step of a simulation, as {@code Simulator.step} describes. */
  public interface Driver {
    boolean step(BooleanSupplier isOver, long deadline);
  }

  private static final String IRREPLACEABLE =
      "its thread cannot be replaced while it waits (a pinned lane, a foreign executor, or the cap"
          + " of maxBlockingThreads); use Context.pipe instead of waiting";
  private static final String SIMULATED =
      "a simulation has one thread, so a handler cannot wait; use Context.pipe, or test this actor"
          + " on a threaded system";

  private final Timers timers;
  private final Callbacks callbacks;
  private final @Nullable Driver driver;

  /**
   * Creates the waits of one system.
   *
   * @param callbacks where code chained on futures runs
   * @param driver in a simulation, what makes a step towards a deadline in place of parking
   */
  public Waits(Timers timers, Dispatcher callbacks, @Nullable Driver driver) {
    this.timers = timers;
    this.callbacks = new Callbacks(timers, callbacks);
    this.driver = driver;
  }

  /** Returns the clock that deadlines refer to. */
  public Timers timers() {
    return timers;
  }

  boolean isSimulated() {
    return driver != null;
  }

  Executor callbacks() {
    return callbacks;
  }

  /** Returns whether so many callbacks are pending that {@link #awaitCallbackRoom} may wait. */
  public boolean callbacksAreBehind() {
    return callbacks.areBehind();
  }

  /**
   * Slows a caller that is about to make another future while many callbacks are pending. It
   * returns by the deadline, on an interrupt, whose flag it keeps, and if the callbacks stand
   * still.
   */
  public void awaitCallbackRoom(long deadline) {
    if (callbacks.areBehind() && driver == null) {
      callbacks.awaitRoom(this, deadline);
    }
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
    Participant participant = Participant.current();
    boolean inCallback = Callbacks.isRunOn(runner);
    try {
      if (inCallback) {
        callbacks.beginWait(wait);
      }
      if (!runner.beginSection() && (runner.isSimulated() || !wait.mayHoldThread())) {
        wait.release(runner.isSimulated() ? SIMULATED : IRREPLACEABLE);
      } else if (participant != null) {
        participant.setWait(wait);
        // A stop that came before the wait was published has not released it.
        if (participant.isBeingStopped()) {
          wait.release(Wait.BEING_STOPPED);
        } else {
          WaitGraph.check(participant);
        }
      }
      return park(wait, deadline, interruptible);
    } finally {
      if (participant != null) {
        participant.setWait(null);
      }
      if (inCallback) {
        callbacks.endWait(wait);
      }
      runner.endSection();
    }
  }

  private Outcome park(Wait wait, long deadline, boolean interruptible) {
    BooleanSupplier isOver = driver == null ? null : wait::isOver;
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
          if (!driver.step(checkNotNull(isOver), deadline)) {
            return Outcome.TIMED_OUT;
          }
        } else if (wait.isEnding()) {
          Mailbox.pause(tries++);
        } else if (!wait.isForRoom() && ForkJoinTask.inForkJoinPool()) {
          parkManaged(wait, remaining);
        } else {
          parkOnce(wait, remaining);
        }
      }
      return Outcome.OVER;
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private static void parkOnce(Wait wait, long nanos) {
    if (nanos == Durations.FOREVER) {
      LockSupport.park(wait);
    } else {
      LockSupport.parkNanos(wait, nanos);
    }
  }

  /**
   * Lets the pool add a thread, since the result may depend on one of its queued tasks. A wait for
   * room does not, because more senders are the last thing that a full mailbox needs.
   */
  private static void parkManaged(Wait wait, long nanos) {
    try {
      ForkJoinPool.managedBlock(
          new ForkJoinPool.ManagedBlocker() {
            @Override
            public boolean block() {
              // Starting a thread may have used up the wake-up that was meant for this wait.
              if (!isReleasable()) {
                parkOnce(wait, nanos);
              }
              return true;
            }

            @Override
            public boolean isReleasable() {
              return wait.isOver() || wait.isEnding() || wait.released() != null;
            }
          });
    } catch (InterruptedException | RejectedExecutionException e) {
      // The pool is stopping or at its limit of threads, neither of which ends the wait.
      parkOnce(wait, nanos);
    }
  }
}
