package dev.understudy.runtime.system;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorSystem;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.log.Survival;
import dev.understudy.runtime.monitor.Idleness;
import dev.understudy.runtime.monitor.Monitor;
import dev.understudy.runtime.report.StallReport;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.waiting.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;

/** The chained code and the listeners that are still owed time once a system's tree has ended. */
final class LastCode {
  private static final Log log = Log.of(ActorSystem.class);

  private static final long REMINDER = TimeUnit.SECONDS.toNanos(10);
  private static final long FIRST_NAP = TimeUnit.MICROSECONDS.toNanos(100);
  private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(50);

  private final Node root;
  private final Services services;
  private final Monitor monitor;
  private final LongSupplier deadline;

  LastCode(Node root, Monitor monitor, LongSupplier deadline) {
    this.root = root;
    this.services = root.services();
    this.monitor = monitor;
    this.deadline = deadline;
  }

  /** Waits for them, on the timer thread, and returns what was unfinished at the deadline. */
  List<String> await() {
    long remindAt = services.timers().after(REMINDER);
    for (long nap = FIRST_NAP; ; nap = Math.min(2 * nap, LONGEST_NAP)) {
      try {
        long now = services.timers().now();
        if (isAllDone()) {
          return List.of();
        } else if (now >= deadline.getAsLong()) {
          List<String> left = unfinished();
          left.forEach(what -> log.warn("{} has ended. {}", services.system(), what));
          return left;
        } else if (now >= remindAt) {
          remindAt = now + REMINDER;
          log.warn("Closing / still waits: {}", String.join("\n", unfinished()));
        }
        Uninterruptibles.sleepUninterruptibly(nap, TimeUnit.NANOSECONDS);
        Thread.interrupted();
        if (nap == LONGEST_NAP) {
          // Chained code that blocks must still be replaced, or what is behind it never runs.
          monitor.sample();
        }
      } catch (Throwable e) {
        Survival.goOnAfter(e);
      }
    }
  }

  private boolean isAllDone() {
    return services.reporter().listeners().unfinished() == 0
        && services.lanes().callbacks() instanceof Scheduler lane
        && lane.isIdleBut(this::isExcused);
  }

  /** Code that waits for the system's own end cannot be waited for by that end. */
  private boolean isExcused(Runner runner) {
    return Idleness.isGivenUp(runner)
        || (LockSupport.getBlocker(runner.thread()) instanceof Wait wait
            && wait.blockedOn() == root);
  }

  private List<String> unfinished() {
    List<String> left = new ArrayList<>();
    if (services.lanes().callbacks() instanceof Scheduler lane) {
      for (Runner runner : lane.occupied()) {
        if (runner.call() != null && !isExcused(runner)) {
          Thread thread = runner.thread();
          left.add(
              "Chained code had not returned on "
                  + thread.getName()
                  + StallReport.frames(List.of(thread.getStackTrace())));
        }
      }
      if (lane.nextWaiting() != null) {
        left.add("Chained code had not begun");
      }
    }
    int untold = services.reporter().listeners().unfinished();
    if (untold > 0) {
      left.add(untold + " calls of listeners had not returned");
    }
    return left;
  }
}
