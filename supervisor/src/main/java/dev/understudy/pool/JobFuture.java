package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.waiting.Party;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.spi.Job;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * A job and its future. It runs at most once, on whichever thread comes first, and {@code
 * cancel(true)} interrupts that thread only while it is inside the job.
 */
class JobFuture<T extends @Nullable Object> extends Promise<T>
    implements Runnable, Job, PriorityBacklog.Ranked {
  private final JobQueue queue;
  private final int priority;

  // Guarded by this lock.
  private @Nullable Callable<T> work; // null once it has been started or handed back
  private @Nullable Thread runner;
  private boolean interrupted;

  JobFuture(JobQueue queue, int priority, Callable<T> work) {
    super(queue.waits, queue.party());
    this.queue = queue;
    this.priority = priority;
    this.work = checkNotNull(work, "the job must not be null");
  }

  @Override
  public final void run() {
    Callable<T> claimed = claim();
    if (claimed == null) {
      return;
    }
    owedBy(Party.current());
    try {
      fulfil(claimed.call());
    } catch (CancellationException | CompletionException e) {
      // Unwrapped, the first would pass for this job's cancellation, and get would strip the
      // second.
      fail(new CompletionException(e));
    } catch (Throwable e) {
      fail(e);
    } finally {
      release();
    }
  }

  private synchronized @Nullable Callable<T> claim() {
    Callable<T> claimed = takeWork();
    if (claimed == null || isSettled()) {
      return null;
    }
    runner = Thread.currentThread();
    return claimed;
  }

  /** Returns the work if it has not started, and makes sure that it never does here. */
  final synchronized @Nullable Callable<T> takeWork() {
    Callable<T> taken = work;
    work = null;
    return taken;
  }

  private synchronized void release() {
    runner = null;
    // An interrupt is sent under this lock, so none can arrive after this one is cleared.
    if (interrupted) {
      Thread.interrupted();
    }
  }

  @Override
  public final boolean cancel(boolean mayInterruptIfRunning) {
    boolean open = !isSettled();
    boolean cancelled = super.cancel(mayInterruptIfRunning);
    if (open && cancelled) {
      synchronized (this) {
        work = null;
        if (mayInterruptIfRunning && runner != null) {
          interrupted = true;
          runner.interrupt();
        }
      }
    }
    return cancelled;
  }

  @Override
  public final void lost(Throwable cause) {
    fail(
        queue.isAborted() && cause instanceof RejectedExecutionException
            ? new CancellationException(queue.path() + " was shut down before the job started")
            : cause);
  }

  @Override
  public final int priority() {
    return priority;
  }
}
