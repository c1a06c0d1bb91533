package dev.understudy.runtime.scheduling;

import java.util.concurrent.Executor;

/**
 * A user's executor. Its {@code execute} may block, so no sender calls it: a {@link SerialCaller}
 * does.
 */
public final class ForeignExecutor implements Executor {
  private final Executor executor;
  private final SerialCaller caller;

  /** Wraps the executor, to be called on a thread of the given lane. */
  public ForeignExecutor(Executor executor, Dispatcher callers) {
    this.executor = executor;
    this.caller = new SerialCaller(callers);
  }

  @Override
  public void execute(Runnable work) {
    caller.execute(() -> executor.execute(work));
  }

  /** As {@link #execute}, and the turn hears of a refusal. */
  void handOver(ExecutorTurn turn) {
    caller.execute(() -> turn.offerTo(executor));
  }
}
