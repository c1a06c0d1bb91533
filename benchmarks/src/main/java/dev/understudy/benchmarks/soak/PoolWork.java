package dev.understudy.benchmarks.soak;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.blocking.Offload;
import dev.understudy.pool.Mapper;
import dev.understudy.pool.WorkerPool;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Work that handlers give to other threads, and that reports back to them. */
final class PoolWork {
  private static final int MOST_ITEMS = 12;
  private static final int MOST_CHAINS = 1_500;

  private static boolean offloadInstalled; // guarded by the class

  private PoolWork() {}

  static Act map(Scene scene) {
    WorkerPool pool = scene.workers("mappers");
    return (context, random) -> {
      List<Integer> items = IntStream.range(0, random.nextInt(1, MOST_ITEMS)).boxed().toList();
      Runnable report = scene.post.report(context.self(), random);
      Mapper<Integer, Integer> mapper =
          item -> {
            report.run();
            return item;
          };
      if (random.nextBoolean()) {
        scene.expect("a map", items, pool.map(items, mapper));
      } else {
        try (Stream<Integer> results = pool.mapStream(items.stream(), 4, mapper)) {
          scene.expect("a stream map", items, results.toList());
        }
      }
    };
  }

  static Act offload(Scene scene) {
    installOffload();
    return (context, random) -> {
      Runnable report = scene.post.report(context.self(), random);
      Integer answer = random.nextInt();
      scene.expect(
          "offloaded work",
          answer,
          Offload.submit("report", Executors.callable(report, answer)).join());
    };
  }

  /** A JVM can do so only once, so the work runs in a system that outlives the episodes. */
  private static synchronized void installOffload() {
    if (!offloadInstalled) {
      offloadInstalled = true;
      ActorSystem system =
          ActorSystem.builder().name("offload").patience(Plan.PATIENCE).daemon(true).build();
      Offload.install(system, Lane.blocking(), 2);
    }
  }

  static Act fanOut(Scene scene) {
    WorkerPool pool = scene.workers("fanners");
    // If all the workers waited for queued jobs, any fixed pool would hang.
    Semaphore oneAtATime = new Semaphore(1);
    return (context, random) -> {
      int chains = random.nextInt(1, MOST_CHAINS);
      Runnable report = scene.post.report(context.self(), random);
      if (oneAtATime.tryAcquire()) {
        Callable<Integer> job =
            () -> {
              try {
                scene.expect("a fan-out", chains, countChains(pool, chains));
                report.run();
                return chains;
              } finally {
                oneAtATime.release();
              }
            };
        CompletableFuture<Integer> done = scene.follow("a job's future", pool.submit(job));
        if (random.nextBoolean()) {
          done.join();
        }
      }
    };
  }

  /** Waits interruptibly, since a deadline drops jobs whose JDK futures then stay pending. */
  private static int countChains(Executor pool, int chains)
      throws InterruptedException, ExecutionException {
    List<CompletableFuture<Integer>> ends = new ArrayList<>();
    for (int i = 0; i < chains; i++) {
      ends.add(CompletableFuture.supplyAsync(() -> 0, pool).thenApplyAsync(zero -> zero + 1, pool));
    }
    int count = 0;
    for (CompletableFuture<Integer> end : ends) {
      count += end.get();
    }
    return count;
  }
}
