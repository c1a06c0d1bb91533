package dev.understudy.runtime.scheduling;

import com.google.common.base.Ticker;
import dev.understudy.proof.Patience;
import dev.understudy.runtime.time.Timers;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

/** The threads and timers that the cases of one JVM share. */
final class Stage {
  static final Timers TIMERS = new Timers(Ticker.systemTicker(), 2);
  static final Threads THREADS = new Threads("proof", TIMERS, false);

  static {
    THREADS.start(THREADS.newThread("timer", TIMERS::serve));
  }

  private Stage() {}

  /** Hands over work as its thread may be about to park, and returns whether it ran. */
  static boolean runs(Executor executor) {
    AtomicBoolean ran = new AtomicBoolean();
    Patience.dawdle();
    executor.execute(() -> ran.set(true));
    return Patience.until(ran::get);
  }

  /** Likewise for a scheduler. */
  static boolean runs(Scheduler scheduler) {
    return runs(work -> scheduler.dispatch(Task.of(work)));
  }
}
