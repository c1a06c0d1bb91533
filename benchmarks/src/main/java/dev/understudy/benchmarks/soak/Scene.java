package dev.understudy.benchmarks.soak;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorSystem;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.pool.WorkerPool;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * What the acts of one episode share. The conductor sets it up before the first message; what acts
 * call later is safe for any thread.
 */
final class Scene {
  private static final int SWEEP_EVERY = 256;

  final ActorSystem system;
  final Ledger ledger;
  final Post post;

  /** For setting up only. */
  final SplittableRandom random;

  /** Threads that the library knows nothing of, as many as are asked for. */
  final ExecutorService foreign =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("foreign-%d").setDaemon(true).build());

  private final List<Runnable> stops = new ArrayList<>();
  private final List<Runnable> repairs = new ArrayList<>();
  private final Map<CompletableFuture<?>, String> open = new ConcurrentHashMap<>();
  private final AtomicInteger followed = new AtomicInteger();
  private boolean hasJobs;

  Scene(ActorSystem system, Ledger ledger, SplittableRandom random) {
    this.system = system;
    this.ledger = ledger;
    this.post = new Post(ledger);
    this.random = random;
  }

  /** Returns a pool of clerks. Like all helpers it is older than the couriers, and closes later. */
  Pool<Parcel> clerks(String name, int size) {
    Routing<Object> routing = random.nextBoolean() ? Routing.balanced() : Routing.roundRobin();
    Pool<Parcel> pool = Pool.create(system, Clerk.spec(name, random), size, routing);
    mayStop(pool::stop);
    return pool;
  }

  /** Returns a pool of two workers or more, so that one may wait for the others. */
  WorkerPool workers(String name) {
    WorkerPool pool =
        WorkerPool.builder(name)
            .size(random.nextInt(2, 5))
            .capacity(Plan.oneOf(random, List.of(1, 16, 1024)))
            .build(system);
    mayStop(pool::shutdown);
    hasJobs = true;
    return pool;
  }

  /** Returns whether the system also handles jobs, whose number a map decides for itself. */
  boolean hasJobs() {
    return hasJobs;
  }

  /** Adds a helper to those that may be stopped in mid-flight. */
  void mayStop(Runnable stop) {
    stops.add(stop);
  }

  /** Stops one helper in mid-flight, if there is any. */
  void stopAHelper(SplittableRandom random) {
    if (!stops.isEmpty()) {
      Plan.oneOf(random, stops).run();
    }
  }

  /** Has something that was broken on purpose put right, once the system has ended. */
  void repairAtTheEnd(Runnable repair) {
    repairs.add(repair);
  }

  /** Notes a future of the library's, which the end of the system must not leave pending. */
  <T extends @Nullable Object> CompletableFuture<T> follow(
      String what, CompletableFuture<T> future) {
    if (followed.incrementAndGet() % SWEEP_EVERY == 0) {
      open.keySet().removeIf(CompletableFuture::isDone);
    }
    open.put(future, what);
    return future;
  }

  void findPending() {
    open.keySet().removeIf(CompletableFuture::isDone);
    open.values().forEach(what -> ledger.fault("pending: " + what + " outlived the system"));
    open.clear();
  }

  void expect(String what, Object expected, Object actual) {
    if (!expected.equals(actual)) {
      ledger.fault("wrong: " + what + " gave " + actual + " instead of " + expected);
    }
  }

  /** Makes the repairs, and waits until no foreign thread can send any more. */
  void strike() {
    repairs.forEach(Runnable::run);
    foreign.shutdown();
    Uninterruptibles.awaitTerminationUninterruptibly(foreign);
    post.close();
  }
}
