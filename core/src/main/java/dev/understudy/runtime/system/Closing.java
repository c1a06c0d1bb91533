package dev.understudy.runtime.system;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorSystem;
import dev.understudy.event.Stall;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.log.Survival;
import dev.understudy.runtime.monitor.JvmExit;
import dev.understudy.runtime.monitor.Monitor;
import dev.understudy.runtime.monitor.WriteOff;
import dev.understudy.runtime.report.Losses;
import dev.understudy.runtime.report.StallReport;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.tree.Termination;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The end of a system, for those who wait for it. First the tree ends. Then the timer thread, and
 * with it the JVM, lingers for chained code and listeners. A caller with a deadline depends on
 * neither: it gives up on a tree that stands still, and its other waits have limits.
 */
public final class Closing {
  /** What a shutdown could not finish. */
  public record Outcome(Losses losses, List<Stall> stuck, List<String> unfinished) {}

  private static final Log log = Log.of(ActorSystem.class);

  private static final long GRACE = TimeUnit.SECONDS.toNanos(1);
  private static final long LAST_STEPS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long REMINDER = TimeUnit.SECONDS.toNanos(10);
  private static final long LOOK = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long FIRST_NAP = TimeUnit.MICROSECONDS.toNanos(100);
  private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(50);

  /** Longer than the grace periods of one actor. Counted in looks, to discount a JVM's pause. */
  private static final int STILL_LOOKS = 6;

  private final RootNode root;
  private final Services services;
  private final Monitor monitor;
  private final AtomicLong deadline = new AtomicLong(Durations.FOREVER); // the earliest so far
  private final AtomicReference<@Nullable Losses> atStart = new AtomicReference<>();
  private final AtomicReference<@Nullable Losses> atEnd = new AtomicReference<>();
  private final CountDownLatch ended = new CountDownLatch(1);
  private final CountDownLatch lingered = new CountDownLatch(1);
  private volatile List<String> leftBehind = List.of();

  Closing(RootNode root, Monitor monitor) {
    this.root = root;
    this.services = root.services();
    this.monitor = monitor;
  }

  void limitLinger(long nanos) {
    deadline.accumulateAndGet(services.timers().after(nanos), Math::min);
  }

  /** The root has been told to stop. */
  void begin() {
    atStart.compareAndSet(null, services.reporter().losses());
  }

  /** The tree has ended, and the open asks have failed. */
  void end() {
    atEnd.compareAndSet(null, services.reporter().losses());
    ended.countDown();
  }

  public void close() {
    root.stop();
    if (Termination.await(root)) {
      awaitRest(() -> Uninterruptibles.awaitUninterruptibly(lingered), GRACE);
    }
  }

  public Outcome shutdown(long nanos) {
    long due = services.timers().after(nanos);
    limitLinger(nanos);
    if (services.isSimulated()) {
      root.stop();
    } else {
      services.reporter().listeners().shielded(root::stop);
    }
    root.expireAfter(nanos);
    if (!services.isSimulated()) {
      awaitRest(() -> awaitUntil(due), LAST_STEPS);
    } else if (Termination.await(root)) {
      awaitRest(() -> {}, 0);
    }
    return report();
  }

  /** Runs the wait if this thread may be held, and then waits for the threads and the log. */
  private void awaitRest(Runnable wait, long nanos) {
    if (services.isSimulated()) {
      // One more turn behind the callbacks of the asks that the end has failed.
      root.termination().thenRunAsync(() -> {}).join();
      lingered.countDown();
      return;
    }
    Runner runner = Runner.current();
    if (runner != null && runner.belongsTo(services.threads())) {
      return;
    }
    try {
      if (runner == null || runner.beginSection()) {
        wait.run();
        services.threads().join(services.timers().after(nanos));
        Log.flush(nanos);
      }
    } finally {
      if (runner != null) {
        runner.endSection();
      }
    }
  }

  private void awaitUntil(long due) {
    while (!await(ended, Math.min(due - services.timers().now(), REMINDER))
        && services.timers().now() < due) {
      log.warn("Closing {} still waits for {}", root.path(), monitor.describe(root.straggler()));
    }
    long fewest = Long.MAX_VALUE;
    for (int still = 0; !await(ended, LOOK); ) {
      long living = living(root);
      still = living < fewest ? 0 : still + 1;
      fewest = living;
      if (still == STILL_LOOKS) {
        root.expireSubtree();
        WriteOff.everything(root, STILL_LOOKS * LOOK, root::forceFinish);
      }
    }
    long left = Math.min(due - services.timers().now(), Durations.FOREVER - 2 * GRACE);
    boolean unused = await(lingered, Math.max(left, 0) + 2 * GRACE);
  }

  private static boolean await(CountDownLatch latch, long nanos) {
    return Uninterruptibles.awaitUninterruptibly(latch, nanos, TimeUnit.NANOSECONDS);
  }

  private static long living(RootNode root) {
    long[] count = {0};
    root.visit(
        node -> {
          count[0] += node.exit() == null ? 1 : 0;
          return true;
        });
    return count[0];
  }

  /** Keeps the timer thread, once the timers have closed, for as long as user code is owed time. */
  void linger() {
    long graceEnd = services.timers().after(GRACE);
    long remindAt = services.timers().after(REMINDER);
    for (long nap = FIRST_NAP; ; nap = Math.min(2 * nap, LONGEST_NAP)) {
      try {
        long now = services.timers().now();
        boolean done = isAllDone();
        if (done || now >= Math.max(deadline.get(), graceEnd)) {
          leftBehind = done ? List.of() : unfinished();
          leftBehind.forEach(what -> log.warn("{} has ended. {}", services.system(), what));
          lingered.countDown();
          return;
        } else if (now >= remindAt) {
          remindAt = now + REMINDER;
          log.warn("Closing / still waits: {}", String.join("\n", unfinished()));
        }
        Uninterruptibles.sleepUninterruptibly(nap, TimeUnit.NANOSECONDS);
        Thread.interrupted();
        if (nap == LONGEST_NAP) {
          // Chained code that blocks must still be replaced, or what is queued behind it never
          // runs.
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
        && lane.isIdleBut(Closing::isGivenUp);
  }

  private static boolean isGivenUp(Runner runner) {
    Call call = runner.call();
    return call != null
        && ((call.task() instanceof ActorCell<?> cell && !cell.hasTurns())
            || JvmExit.holds(runner.thread()));
  }

  private List<String> unfinished() {
    List<String> left = new ArrayList<>();
    if (services.lanes().callbacks() instanceof Scheduler lane) {
      for (Runner runner : lane.occupied()) {
        if (runner.call() != null && !isGivenUp(runner)) {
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

  private Outcome report() {
    Losses start = atStart.get();
    Losses last = atEnd.get();
    Losses losses = last == null ? services.reporter().losses() : last;
    return new Outcome(
        start == null ? losses : losses.since(start),
        services.reporter().abandoned(),
        lingered.getCount() == 0 ? leftBehind : List.of("The system had not ended yet"));
  }
}
