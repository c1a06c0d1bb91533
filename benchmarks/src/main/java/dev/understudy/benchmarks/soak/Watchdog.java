package dev.understudy.benchmarks.soak;

import dev.understudy.actor.ActorSystem;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Turns an episode that does not end into a fault, with all that is needed to look into it. */
final class Watchdog {
  private static final long SNAPSHOT_SECONDS = 10;

  private Watchdog() {}

  /** Waits for the conductor. After a hang its threads still run. */
  static void watch(Thread conductor, Duration limit, Plan plan, ActorSystem system, Ledger ledger)
      throws InterruptedException {
    conductor.join(limit.toMillis());
    if (conductor.isAlive()) {
      ledger.grave(
          "hang: not over after " + limit + ", in " + plan + "\n" + snapshot(system) + threads());
    }
  }

  /** On another thread, because whatever hangs may hold a lock that a snapshot takes. */
  private static String snapshot(ActorSystem system) throws InterruptedException {
    FutureTask<String> text = new FutureTask<>(() -> system.snapshot().toString());
    Thread reader = new Thread(text, "watchdog");
    reader.setDaemon(true);
    reader.start();
    try {
      return text.get(SNAPSHOT_SECONDS, TimeUnit.SECONDS);
    } catch (ExecutionException | TimeoutException e) {
      return "no snapshot: " + e;
    }
  }

  /** The JDK lists platform threads only. */
  private static String threads() {
    StringBuilder text = new StringBuilder();
    for (ThreadInfo thread : ManagementFactory.getThreadMXBean().dumpAllThreads(false, false)) {
      text.append('\n').append(thread.getThreadName()).append(' ').append(thread.getThreadState());
      if (thread.getLockOwnerName() != null) {
        text.append(" on a lock of ").append(thread.getLockOwnerName());
      }
      for (StackTraceElement frame : thread.getStackTrace()) {
        text.append("\n\tat ").append(frame);
      }
    }
    return text.toString();
  }
}
