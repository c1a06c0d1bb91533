package dev.understudy.runtime.scheduling;

import java.util.concurrent.Executor;

/**
 * A user's executor. Its {@code execute} may block, so no sender calls it: a {@link Courier} does.
 */
public final class ForeignExecutor implements Executor {
  private final Executor executor;
  private final Courier courier;

  /** Wraps the executor, to be called on a thread of the given lane. */
  public ForeignExecutor(Executor executor, Dispatcher couriers) {
    this.executor = executor;
    this.courier = new Courier(couriers);
  }

  @Override
  public void execute(Runnable work) {
    courier.execute(() -> executor.execute(work));
  }

  /** As {@link #execute}, and the turn hears of a refusal. */
  void handOver(HostedTurn turn) {
    courier.execute(() -> turn.offerTo(executor));
  }
}
