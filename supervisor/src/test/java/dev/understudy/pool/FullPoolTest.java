package dev.understudy.pool;

import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What waits on, and in, a pool whose queue is full. */
class FullPoolTest {
  @RegisterExtension final Rig rig = new Rig();

  private interface Step {
    void run(Context<Step> context) throws Exception;
  }

  private static final ActorSpec<Step> STEPS = ActorSpec.of(() -> Step::run);

  private ActorSystem impatient() {
    return rig.build(builder -> builder.patience(Duration.ofMillis(1)));
  }

  private static WorkerPool pool(ActorSystem system, int size) {
    return WorkerPool.builder("pool").size(size).capacity(2).build(system);
  }

  @Test
  void workersThatSubmitToTheirFullQueueGoOnSideBySide() {
    WorkerPool pool = pool(rig.system(), 3);
    CountDownLatch queued = new CountDownLatch(1);
    CountDownLatch together = new CountDownLatch(3);
    AtomicInteger done = new AtomicInteger();
    pool.execute(
        () -> {
          for (int i = 0; i < 10; i++) {
            pool.execute(
                () -> {
                  Uninterruptibles.awaitUninterruptibly(queued);
                  pool.execute(done::incrementAndGet);
                });
          }
          for (int i = 0; i < 3; i++) {
            pool.execute(
                () -> {
                  together.countDown();
                  Uninterruptibles.awaitUninterruptibly(together);
                });
          }
          queued.countDown();
        });
    until(() -> done.get() == 10);
    rig.assertLedger(24);
  }

  @Test
  void jobJoinsForeignFuturesOfMoreJobsThanItsPoolHolds() throws Exception {
    WorkerPool pool = pool(rig.system(), 2);
    CompletableFuture<Integer> start = new CompletableFuture<>();
    CompletableFuture<Integer> sum =
        pool.submit(
            () -> {
              List<CompletableFuture<Integer>> parts =
                  Stream.generate(() -> CompletableFuture.supplyAsync(start::join, pool))
                      .map(part -> part.thenApplyAsync(n -> n + 1, pool))
                      .limit(50)
                      .toList();
              start.complete(1);
              return parts.stream().mapToInt(CompletableFuture::join).sum();
            });
    assertEquals(100, sum.get());
    rig.assertLedger(101);
  }

  @Test
  void executeDoesNotStandUnderALockThatTheJobsNeed() {
    WorkerPool pool = pool(impatient(), 2);
    int[] done = {0};
    synchronized (done) {
      for (int i = 0; i < 100; i++) {
        pool.execute(
            () -> {
              synchronized (done) {
                done[0]++;
              }
            });
      }
    }
    rig.assertLedger(100);
    assertEquals(100, done[0]);
  }

  @Test
  void fullPoolDoesNotHoldTheJdksDelayThread() {
    WorkerPool pool = pool(rig.system(), 1);
    CompletableFuture<Void> server = new CompletableFuture<>();
    IntStream.range(0, 3).forEach(i -> pool.execute(server::join));
    CompletableFuture.delayedExecutor(1, TimeUnit.MILLISECONDS, pool).execute(() -> {});
    until(() -> pool.queued() == 3);
    server.complete(null);
    rig.assertLedger(4);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void actorGathersFromWorkersThatArePausedOnIt(boolean all) throws Exception {
    ActorSystem system = impatient();
    Pool<Step> pool = Pool.create(system, STEPS, 3, Routing.roundRobin());
    ActorRef<Step> master = system.spawn(STEPS.withCapacity(1));
    CompletableFuture<Object> gathered = new CompletableFuture<>();
    master.tell(
        context -> {
          IntStream.range(0, 30).forEach(i -> pool.tell(worker -> master.tell(report -> {})));
          gathered.complete(
              all
                  ? pool.askAll(FullPoolTest::answer, Rig.PATIENCE).join().get(2)
                  : pool.askFirst(FullPoolTest::answer, Rig.PATIENCE).join());
        });
    assertEquals("flushed", gathered.get());
    rig.assertLedger(1 + 30 + 30 + 3);
  }

  private static Step answer(Reply<String> reply) {
    return context -> reply.complete("flushed");
  }

  @Test
  void mapReportsToItsCallerBesideAnIdleWorker() throws Exception {
    ActorSystem system = impatient();
    WorkerPool pool = pool(system, 2);
    ActorRef<Step> importer = system.spawn(STEPS.withCapacity(1));
    CompletableFuture<List<Boolean>> mapped = new CompletableFuture<>();
    importer.tell(
        context ->
            mapped.complete(
                pool.map(
                    List.of(1_100),
                    rows -> IntStream.range(0, rows).allMatch(i -> importer.tell(row -> {})))));
    assertTrue(mapped.get().get(0));
    rig.assertLedger(1 + 1 + 1_100);
  }

  @Test
  void oneStuckWorkerDoesNotStopACycleThroughItsPool() {
    ActorSystem system = rig.system();
    Pool<Step> fetchers = Pool.create(system, STEPS.withCapacity(1), 3, Routing.balanced());
    ActorRef<Step> frontier = system.spawn(STEPS.withCapacity(1));
    CountDownLatch leaves = new CountDownLatch(1 << 8);
    class Page implements Step {
      private final int depth;

      Page(int depth) {
        this.depth = depth;
      }

      @Override
      public void run(Context<Step> context) {
        if (depth == 8) {
          leaves.countDown();
        } else {
          fetchers.tell(
              fetcher -> List.of(1, 2).forEach(link -> frontier.tell(new Page(depth + 1))));
        }
      }
    }
    fetchers.tell(stuck -> leaves.await());
    frontier.tell(new Page(0));
    until(() -> leaves.getCount() == 0);
    rig.assertLedger(1 + 511 + 255);
  }

  @Test
  void cycleDoesNotLetAnOutsideFloodIntoThePool() {
    ActorSystem system = rig.system();
    Pool<Step> workers = Pool.create(system, STEPS.withCapacity(4), 2, Routing.balanced());
    ActorRef<Step> master = system.spawn(STEPS.withCapacity(4));
    AtomicInteger open = new AtomicInteger();
    AtomicInteger most = new AtomicInteger();
    AtomicInteger reports = new AtomicInteger();
    Step job =
        worker -> {
          open.decrementAndGet();
          IntStream.range(0, 5).forEach(i -> master.tell(report -> reports.incrementAndGet()));
        };
    for (int i = 0; i < 20_000; i++) {
      most.accumulateAndGet(open.incrementAndGet(), Math::max);
      master.tell(context -> workers.tell(job));
    }
    until(() -> reports.get() == 100_000);
    assertTrue(most.get() < 1_000, most + " jobs were queued at once");
    rig.assertLedger(140_000);
  }
}
