package dev.understudy.runtime.scheduling;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Runs one task's turns on an executor that is not a {@link Scheduler}. */
public final class ExecutorDispatcher extends Dispatcher {
  /** What the executor's threads are like. */
  public enum Kind {
    /** One thread serves this task alone. */
    DEDICATED,
    /** Each turn gets a thread of its own. */
    THREAD_PER_TURN,
    /** Other tasks may need the same thread, and it cannot be replaced. */
    BORROWED
  }

  final Threads threads;
  final Kind kind;
  private final Executor executor;
  private final Runnable onRelease;
  private final Counts.@Nullable Share handled;
  private final @Nullable Object label;
  private volatile @Nullable ExecutorTurn latest;
  private boolean limited; // decided at the first dispatch, and published by latest

  /**
   * Creates a dispatcher.
   *
   * @param label what the creator wants back from {@link #label}
   * @param onRelease what to run once its task has ended
   */
  public ExecutorDispatcher(
      Threads threads, Executor executor, Kind kind, @Nullable Object label, Runnable onRelease) {
    this.label = label;
    this.threads = threads;
    this.executor = executor;
    this.kind = kind;
    this.onRelease = onRelease;
    this.handled = kind == Kind.DEDICATED ? threads.handled.open() : null;
  }

  /** For the task's turn. */
  void countHandled() {
    if (handled == null) {
      threads.handled.increment();
    } else {
      handled.increment();
    }
  }

  /** Returns whether the task shares one of the system's own threads with others. */
  public boolean isPinned() {
    return kind == Kind.BORROWED && executor instanceof LaneThread;
  }

  /** Returns the executor. */
  public Executor executor() {
    return executor;
  }

  /** Returns what the creator has given. */
  public @Nullable Object label() {
    return label;
  }

  /** Returns the turn that was dispatched last, which may have ended. */
  public @Nullable ExecutorTurn latest() {
    return latest;
  }

  @Override
  public void dispatch(Task task) {
    if (latest == null) {
      limited = kind == Kind.BORROWED || threads.hasLimit(task);
    }
    ExecutorTurn turn = new ExecutorTurn(this, task, limited);
    latest = turn;
    turn.submitTo(executor);
  }

  @Override
  public boolean recall(Task task) {
    ExecutorTurn turn = latest;
    return turn != null && turn.waiting() == task && turn.withdraw();
  }

  @Override
  public @Nullable Call callOf(Task task) {
    ExecutorTurn turn = latest;
    return turn == null ? null : turn.call();
  }

  @Override
  public void release() {
    if (handled != null) {
      threads.handled.close(handled);
    }
    onRelease.run();
  }
}
