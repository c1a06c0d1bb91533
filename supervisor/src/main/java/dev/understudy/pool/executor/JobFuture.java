package dev.understudy.pool.executor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.pool.workers.PriorityStore;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * A job and its future. It runs at most once, on whichever thread comes first, and {@code
 * cancel(true)} interrupts that thread only while it is inside the job, before chained code runs.
 */
public class JobFuture<T extends @Nullable Object> extends Promise<T>
    implements JobRun.Work, PriorityStore.Ranked {
  private volatile @Nullable JobQueue queue; // dropped once settled
  private final int priority;
  private final @Nullable Completions<T> batch;
  private volatile boolean interruptOnCancel;

  // Guarded by this lock.
  private @Nullable Callable<T> work; // null once it has been started or handed back
  private @Nullable JobRun running;

  public JobFuture(JobQueue queue, int priority, Callable<T> work, @Nullable Completions<T> batch) {
    super(queue.waits(), queue.participant());
    this.queue = queue;
    this.priority = priority;
    this.work = checkNotNull(work, "the job must not be null");
    this.batch = batch;
  }

  @Override
  public final void run() {
    JobQueue from = queue;
    if (from != null) {
      try (JobRun jobRun = JobRun.onCaller(from)) {
        run(jobRun);
      }
    }
  }

  @Override
  public final void run(JobRun jobRun) {
    Callable<T> claimed = claim(jobRun);
    if (claimed == null) {
      return;
    }
    Participant runner = Participant.current();
    owedBy(runner);
    if (batch != null) {
      batch.started(this, runner);
    }
    try {
      fulfil(claimed.call());
    } catch (Throwable e) {
      // Unwrapped, the first would pass for this job's cancellation; get would strip the second.
      boolean wrap = e instanceof CancellationException || e instanceof CompletionException;
      fail(wrap ? new CompletionException(e) : e);
      jobRun.threw(e);
    }
  }

  private synchronized @Nullable Callable<T> claim(JobRun jobRun) {
    Callable<T> claimed = takeWork();
    if (claimed == null || isSettled()) {
      return null;
    }
    running = jobRun;
    return claimed;
  }

  /** Returns the work if it has not started, and makes sure that it never does here. */
  final synchronized @Nullable Callable<T> takeWork() {
    Callable<T> taken = work;
    work = null;
    return taken;
  }

  @Override
  public final boolean cancel(boolean mayInterruptIfRunning) {
    boolean open = !isSettled();
    if (open && mayInterruptIfRunning) {
      interruptOnCancel = true;
    }
    boolean cancelled = super.cancel(mayInterruptIfRunning);
    if (open && cancelled) {
      Callable<T> unused = takeWork();
    }
    return cancelled;
  }

  @Override
  protected final void onSettled() {
    queue = null;
    JobRun jobRun;
    synchronized (this) {
      jobRun = running;
      running = null;
    }
    if (jobRun != null && interruptOnCancel && isCancelled()) {
      jobRun.interrupt();
    }
    if (batch != null) {
      batch.finished(this);
    }
  }

  @Override
  public final void lost(Throwable cause) {
    JobQueue from = queue;
    if (from != null && from.isAborted() && cause instanceof RejectedExecutionException) {
      // The work stays, for shutdownNow to hand back.
      fail(new CancellationException(from.path() + " was shut down before the job started"));
    } else if (fail(cause)) {
      Callable<T> unused = takeWork();
    }
  }

  @Override
  public final int priority() {
    return priority;
  }

  /** Returns whether a user submitted it, rather than a map. */
  protected boolean wasSubmitted() {
    return true;
  }
}
