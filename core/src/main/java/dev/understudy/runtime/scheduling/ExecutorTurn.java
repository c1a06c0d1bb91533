package dev.understudy.runtime.scheduling;

import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** One turn on an executor. Whoever claims it first, to run it or to withdraw it, has it. */
public final class ExecutorTurn extends Runner implements Runnable {
  private final ExecutorDispatcher lane;
  private final Task queued;
  private final boolean limited;
  private final AtomicBoolean claimed = new AtomicBoolean();
  private volatile @Nullable Thread submitter;

  ExecutorTurn(ExecutorDispatcher lane, Task queued, boolean limited) {
    super(lane.threads);
    this.lane = lane;
    this.queued = queued;
    this.limited = limited;
  }

  void submitTo(Executor executor) {
    threads.executorTurns(limited).add(this);
    threads.stir();
    if (limited) {
      threads.busy();
    }
    if (executor instanceof ForeignExecutor foreign) {
      foreign.handOver(this);
    } else {
      offerTo(executor);
    }
  }

  void offerTo(Executor executor) {
    if (claimed.get()) {
      return;
    }
    submitter = Thread.currentThread();
    try {
      executor.execute(this);
    } catch (Throwable e) {
      refuse(e);
    } finally {
      submitter = null;
    }
  }

  private void refuse(Throwable cause) {
    if (withdraw()) {
      queued.refused(cause);
    }
  }

  boolean withdraw() {
    if (!claimed.compareAndSet(false, true)) {
      return false;
    }
    threads.executorTurns(limited).remove(this);
    return true;
  }

  /** Returns the task if its turn has not begun. */
  public @Nullable Task waiting() {
    return claimed.get() ? null : queued;
  }

  @Override
  public void run() {
    if (submitter == Thread.currentThread()) {
      refuse(
          new RejectedExecutionException(
              "the lane's executor ran a turn on the submitter's thread; give Lane.of an executor"
                  + " that always hands work to a thread of its own"));
      return;
    }
    if (!claimed.compareAndSet(false, true)) {
      return;
    }
    // An end of slice that was asked for while this turn was queued would leave it no progress.
    preempted = false;
    Runner outer = current();
    thread = Thread.currentThread();
    current.task = queued;
    if (!limited) {
      // The monitor never visits this turn, so its first call at least is timed from here.
      noteSeen(step() + 1, false);
    }
    budget = isSimulated() ? 1 : isDedicated() ? Integer.MAX_VALUE : SLICE;
    host(this);
    try {
      queued.run(this);
    } finally {
      host(outer);
      threads.executorTurns(limited).remove(this);
      clearInterrupt();
    }
  }

  @Override
  public void countHandled() {
    lane.countHandled();
  }

  @Override
  public boolean isDedicated() {
    return lane.kind == ExecutorDispatcher.Kind.DEDICATED;
  }

  @Override
  boolean standAside() {
    return lane.kind != ExecutorDispatcher.Kind.BORROWED;
  }

  @Override
  public void abandon(Call call) {
    super.abandon(call);
    threads.executorTurns(limited).remove(this);
  }

  /** Ends the slice after the call in progress. */
  public void preempt() {
    preempted = !isDedicated();
  }
}
