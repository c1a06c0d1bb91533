package dev.understudy.runtime.scheduling;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Runs one task's turns on an executor that is not a {@link Scheduler}. */
public final class Hosted extends Dispatcher {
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
  private volatile @Nullable HostedTurn latest;

  /** Creates a dispatcher that runs {@code onRelease} once its task has ended. */
  public Hosted(Threads threads, Executor executor, Kind kind, Runnable onRelease) {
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
    return kind == Kind.BORROWED && executor instanceof Strand;
  }

  /** Returns the executor. */
  public Executor executor() {
    return executor;
  }

  @Override
  public void dispatch(Task task) {
    HostedTurn turn = new HostedTurn(this, task);
    latest = turn;
    turn.submitTo(executor);
  }

  @Override
  public boolean recall(Task task) {
    HostedTurn turn = latest;
    return kind == Kind.BORROWED && turn != null && turn.withdraw();
  }

  @Override
  public @Nullable Call callOf(Task task) {
    HostedTurn turn = latest;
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
