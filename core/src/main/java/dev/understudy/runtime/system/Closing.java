package dev.understudy.runtime.system;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorSystem;
import dev.understudy.event.Stall;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.log.Survival;
import dev.understudy.runtime.monitor.Monitor;
import dev.understudy.runtime.monitor.WriteOff;
import dev.understudy.runtime.report.Losses;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.tree.Termination;
import dev.understudy.runtime.tree.Terminations;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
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
  private final Terminations terminations = new Terminations();
  private volatile @Nullable Outcome outcome;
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
    if (services.isSimulated()) {
      services.lanes().callbacks().dispatch(Task.of(this::publish));
    }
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
    return report(lingered.getCount() == 0 ? leftBehind : List.of("The system had not ended yet"));
  }

  /** Runs the wait if this thread may be held, and then waits for the threads and the log. */
  private void awaitRest(Runnable wait, long nanos) {
    if (services.isSimulated()) {
      // One more turn behind the callbacks of the asks that the end has failed.
      termination(Function.identity()).thenRunAsync(() -> {}).join();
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
    LastCode lastCode = new LastCode(root, monitor, () -> Math.max(deadline.get(), graceEnd));
    leftBehind = lastCode.await();
    publish();
    if (leftBehind.isEmpty()) {
      // What was chained on the system's own end.
      leftBehind = lastCode.await();
    }
    lingered.countDown();
  }

  private void publish() {
    try {
      outcome = report(leftBehind);
      terminations.accept(Exits.STOPPED);
    } catch (Throwable e) {
      Survival.goOnAfter(e);
    }
  }

  /** Returns a new future of the outcome, in the given form. */
  public <T> CompletableFuture<T> termination(Function<Outcome, T> form) {
    return terminations.newFuture(root, exit -> form.apply(checkNotNull(outcome)));
  }

  private Outcome report(List<String> unfinished) {
    Losses start = atStart.get();
    Losses last = atEnd.get();
    Losses losses = last == null ? services.reporter().losses() : last;
    return new Outcome(
        start == null ? losses : losses.since(start), services.reporter().abandoned(), unfinished);
  }
}
