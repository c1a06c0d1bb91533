package dev.understudy.benchmarks.scaling;

import com.google.common.util.concurrent.Uninterruptibles;
import com.sun.management.ThreadMXBean;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.blocking.Blocking;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** One system for one measurement, with actors that run what they are sent. */
final class Scene implements AutoCloseable {
  /** A message that is its own handler. */
  interface Step {
    void run(Context<Step> context) throws Exception;
  }

  /** The measured part. */
  interface Work {
    void run() throws InterruptedException;
  }

  /** The cost of one operation. */
  record Cost(double nanos, double bytes) {}

  static final Step NOTHING = context -> {};
  static final Step CRASH =
      context -> {
        throw new Crash();
      };

  final ActorSystem system = ActorSystem.builder().patience(Duration.ofHours(1)).build();
  private final Semaphore starts = new Semaphore(0);
  private final Semaphore stops = new Semaphore(0);
  private final CountDownLatch released = new CountDownLatch(1);

  ActorSpec<Step> actor() {
    return ActorSpec.of(
        () ->
            new Actor<Step>() {
              @Override
              public void onStart(Context<Step> context) {
                starts.release();
              }

              @Override
              public void receive(Step step, Context<Step> context) throws Exception {
                step.run(context);
              }

              @Override
              public void onStop(Context<Step> context, Exit exit) {
                stops.release();
              }
            });
  }

  /** Returns that many new children, once they are up. */
  List<ActorRef<Step>> spawn(Supervisor parent, int count, Role role) throws InterruptedException {
    List<ActorRef<Step>> all =
        Stream.generate(() -> parent.spawn(actor(), role)).limit(count).toList();
    awaitStarts(count);
    return all;
  }

  /** Returns a pool whose workers are up. */
  Pool<Step> pool(ActorSpec<Step> worker, int size, Routing<Step> routing)
      throws InterruptedException {
    Pool<Step> pool = Pool.create(system, worker, size, routing);
    awaitStarts(size);
    return pool;
  }

  void awaitStarts(int count) throws InterruptedException {
    await(starts, count);
  }

  void awaitStops(int count) throws InterruptedException {
    await(stops, count);
  }

  static void await(Semaphore done, int count) throws InterruptedException {
    if (!done.tryAcquire(count, 2, TimeUnit.MINUTES)) {
      throw new IllegalStateException(
          "only " + done.availablePermits() + " of " + count + " steps came in two minutes");
    }
  }

  /** Returns a step that keeps its actor busy until {@link #release}. */
  Step hold() {
    return context -> Blocking.run(() -> Uninterruptibles.awaitUninterruptibly(released));
  }

  void release() {
    released.countDown();
  }

  /** Runs the work, and divides its time and all threads' allocation among the operations. */
  Cost measure(int operations, Work work) throws InterruptedException {
    Map<Long, Long> before = allocated();
    long start = System.nanoTime();
    work.run();
    long nanos = System.nanoTime() - start;
    long bytes = 0;
    for (Map.Entry<Long, Long> thread : allocated().entrySet()) {
      bytes += Math.max(0, thread.getValue() - before.getOrDefault(thread.getKey(), 0L));
    }
    return new Cost((double) nanos / operations, (double) bytes / operations);
  }

  private static Map<Long, Long> allocated() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Map<Long, Long> bytes = new HashMap<>();
    for (long id : threads.getAllThreadIds()) {
      bytes.put(id, threads.getThreadAllocatedBytes(id));
    }
    return bytes;
  }

  @Override
  public void close() {
    release();
    system.shutdown(Duration.ZERO);
  }

  /** Has no stack trace, which would cost more than the restart. */
  private static final class Crash extends Exception {
    private static final long serialVersionUID = 1;

    Crash() {
      super("crash", null, false, false);
    }
  }
}
