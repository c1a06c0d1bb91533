package dev.understudy.pool.executor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.pool.MapException;
import dev.understudy.spi.Job;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * One thread's stay in one job. Every job and item runs in one, which decides whose an interrupt
 * is, and tells the uncaught-exception handler of a throw that no future carries.
 *
 * <p>On a worker the thread is the job's own. A caller that runs the oldest job, or helps with its
 * own map, lends its thread instead: its interrupt is set aside at the start and put back at the
 * end. One that comes meanwhile is the job's if it came through {@link #interrupt}. If the lender
 * is itself in a run on a worker, all of its interrupts are known in that way too, and any other
 * flag is a left-over. Of other lenders nothing is known, so they keep such a flag.
 *
 * <p>Confined to the thread, except where noted.
 */
public final class JobRun implements AutoCloseable {
  /** A job of the pool's own making, which has a future and throws nothing. */
  public interface Work extends Runnable, Job {
    /** Runs on the run's thread. */
    void run(JobRun jobRun);
  }

  private static final ThreadLocal<@Nullable JobRun> CURRENT = new ThreadLocal<>();

  private final JobQueue queue;
  private final boolean lent;
  private final @Nullable JobRun lender;
  private final boolean lenderWasTold;
  private boolean setAside;

  // For any thread. Written under this lock, so that no interrupt follows the end.
  private @Nullable Thread thread = Thread.currentThread();
  private volatile boolean told;
  private volatile @Nullable Work work;

  private JobRun(JobQueue queue, boolean lent) {
    this.queue = queue;
    this.lent = lent;
    lender = lent ? CURRENT.get() : null;
    lenderWasTold = isLenderTold();
    setAside = lent && Thread.interrupted();
    CURRENT.set(this);
  }

  /** Runs a job in the turn of the worker that has taken it. */
  static void runOnWorker(JobQueue queue, Runnable job) {
    // The job was taken before shutdownNow, whose interrupt the start of the call may have cleared.
    if (queue.isAborted()) {
      Thread.currentThread().interrupt();
    }
    if (job instanceof Work) {
      try (JobRun jobRun = new JobRun(queue, false)) {
        jobRun.run(job);
      }
    } else {
      // Others may interrupt this one, such as a future around it, so it could not vouch for flags.
      runReporting(queue, job);
    }
  }

  /** Begins a run on a thread that has work of its own. */
  public static JobRun onCaller(JobQueue queue) {
    return new JobRun(queue, true);
  }

  /** Returns the run that the calling thread is in. */
  public static JobRun current() {
    return checkNotNull(CURRENT.get());
  }

  /** Runs the job, and throws what it does. */
  void run(Runnable job) {
    if (job instanceof Work own) {
      work = own;
      own.run(this);
      return;
    }
    Runnable given = job instanceof RankedJob ranked ? ranked.job() : job;
    try {
      runReporting(queue, given);
    } catch (Throwable e) {
      threw(e);
      throw e;
    } finally {
      // Cancelling a FutureTask interrupts its thread, and leaves the flag set.
      if (given instanceof Future<?> future && future.isCancelled()) {
        interrupt();
      }
    }
  }

  private static void runReporting(JobQueue queue, Runnable job) {
    try {
      job.run();
    } catch (Throwable e) {
      queue.threads().reportUncaught(e, queue.isOnWorker());
      throw e;
    }
  }

  /** Notes what a job or an item threw, which may have used up the lender's interrupt. */
  public void threw(Throwable thrown) {
    setAside |= lent && !told && tellsOfOwnInterrupt(thrown);
  }

  /** The wrappers of futures and maps carry what was thrown on another thread. */
  private static boolean tellsOfOwnInterrupt(Throwable thrown) {
    boolean relayed =
        thrown instanceof ExecutionException
            || thrown instanceof CompletionException
            || thrown instanceof MapException;
    return thrown instanceof InterruptedException
        || (!relayed && thrown.getCause() instanceof InterruptedException);
  }

  /** Clears the flag for the next item. The caller must then look for a reason to stop. */
  public void sweep() {
    boolean flag = Thread.interrupted();
    if (lent && (flag || !lenderWasTold)) {
      setAside |= isLenderTold() || (flag && !told && (!knowsLender() || queue.cutShort() != null));
    }
  }

  private boolean knowsLender() {
    return lender != null && (!lender.lent || lender.knowsLender());
  }

  private boolean isLenderTold() {
    return lender != null && (lender.told || lender.isLenderTold());
  }

  /** Returns whether the thread is a caller's. */
  public boolean isLent() {
    return lent;
  }

  /** Returns whether an interrupt of the lender has been set aside. */
  public boolean isLenderInterrupted() {
    return setAside;
  }

  /** Returns whether {@link #interrupt} has been called. */
  public boolean isTold() {
    return told;
  }

  /** Interrupts the job, and nothing that the thread does after it. For any thread. */
  public synchronized void interrupt() {
    if (thread != null) {
      told = true;
      thread.interrupt();
    }
  }

  /** Fails the job's future, if it has one, since nobody waits for the job any longer. */
  void abandon(Throwable cause) {
    Work running = work;
    if (running != null) {
      running.lost(cause);
    }
  }

  @Override
  public void close() {
    synchronized (this) {
      thread = null;
    }
    CURRENT.set(lender);
    sweep();
    if (setAside) {
      Thread.currentThread().interrupt();
    }
  }
}
