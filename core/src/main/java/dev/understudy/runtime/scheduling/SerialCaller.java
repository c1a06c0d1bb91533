package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.log.Log;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Makes the calls to one piece of other people's code, in order, for threads that must not wait for
 * it. However long that code blocks, it holds one thread.
 */
public final class SerialCaller extends Task implements Executor {
  private static final Log log = Log.of(SerialCaller.class);

  private final Dispatcher lane;
  private final Queue<Runnable> calls = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();

  /** Creates a serial caller that takes a thread of the lane while it has calls to make. */
  public SerialCaller(Dispatcher lane) {
    this.lane = lane;
  }

  @Override
  public void execute(Runnable call) {
    calls.add(call);
    if (unfinished.getAndIncrement() == 0) {
      lane.dispatch(this);
    }
  }

  /** Returns how many calls have yet to return. */
  public int unfinished() {
    return unfinished.get();
  }

  @Override
  public void run(Runner runner) {
    do {
      try {
        runner.clearInterrupt();
        calls.remove().run();
      } catch (Throwable e) {
        log.error("A hand-over failed; the others go on", e);
      }
    } while (unfinished.decrementAndGet() > 0);
  }
}
