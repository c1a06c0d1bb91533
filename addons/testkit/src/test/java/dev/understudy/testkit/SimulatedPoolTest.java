package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.pool.WorkerPool;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;

class SimulatedPoolTest {
  @SimulatedTest
  void jobsAndMapsRunOnTheTestsThread(Simulation sim) throws Exception {
    WorkerPool pool = WorkerPool.create(sim.system(), "pool", 3);
    assertSame(Thread.currentThread(), pool.submit(Thread::currentThread).get());
    List<Integer> items = IntStream.range(0, 50).boxed().toList();
    List<Integer> squares = items.stream().map(item -> item * item).toList();
    assertEquals(squares, pool.map(items, item -> item * item));
    assertEquals(squares, pool.mapStream(items.stream(), 4, item -> item * item).toList());
    pool.shutdown();
    assertTrue(pool.awaitTermination(1, TimeUnit.SECONDS));
    assertEquals(ZERO, sim.elapsed());
  }

  @SimulatedTest
  void aGatherTimesOutInVirtualTime(Simulation sim) {
    Pool<Actors.Step> pool = Pool.create(sim.system(), obedient("pool"), 3, Routing.broadcast());
    assertEquals(
        List.of(1, 1, 1),
        pool.<Integer>askAll(reply -> context -> reply.complete(1), ofHours(1)).join());
    CompletableFuture<Object> first = pool.askFirst(reply -> context -> {}, ofHours(1));
    assertInstanceOf(
        TimeoutException.class, assertThrows(CompletionException.class, first::join).getCause());
    assertEquals(ofHours(1), sim.elapsed());
    assertLedger(sim, 6, 0, 0);
  }
}
