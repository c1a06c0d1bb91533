package dev.understudy.runtime.scheduling;

import com.google.common.util.concurrent.Uninterruptibles;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;

/**
 * A user's executor. Its {@code execute} may block, so no sender calls it: a {@link SerialCaller}
 * does. An application's thread waits for that while the executor is quick, so that it has the turn
 * when {@code tell} returns, as one that is stepped by hand needs.
 */
public final class ForeignExecutor implements Executor {
  private static final long WAIT_MILLIS = 100;
  private static final long QUICK_NANOS = 50_000_000;

  private volatile boolean slow; // it has outlasted a wait, and no call has been quick since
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
    CountDownLatch taken = new CountDownLatch(1);
    caller.execute(
        () -> {
          long began = System.nanoTime();
          turn.offerTo(executor);
          if (slow && System.nanoTime() - began < QUICK_NANOS) {
            slow = false;
          }
          taken.countDown();
        });
    if (!slow
        && Runner.current() == null
        && !turn.threads.timers().isTimerThread()
        && !Uninterruptibles.awaitUninterruptibly(taken, WAIT_MILLIS, TimeUnit.MILLISECONDS)) {
      slow = true;
    }
  }
}
