package dev.understudy.pool;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A pool's waits, from the places where waiting is hard: handlers, and its own jobs. */
class PoolWaitsTest {
  private static final MapOptions BRIEF = MapOptions.defaults().withDeadline(Duration.ofMillis(20));

  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();

  private <T> T inHandler(Lane lane, Callable<T> body) {
    ActorSpec<Reply<T>> spec = ActorSpec.of(() -> (reply, context) -> reply.complete(body.call()));
    return rig.system().spawn(spec.withLane(lane)).<T>ask(reply -> reply, Rig.PATIENCE).join();
  }

  private boolean timesOutEverywhere(WorkerPool pool) throws InterruptedException {
    // More than a handler may overdraw before it waits in place.
    List<Callable<Integer>> jobs = Collections.nCopies(3_000, () -> hold.pass(1));
    assertTrue(pool.invokeAll(jobs, 20, MILLISECONDS).stream().allMatch(Future::isCancelled));
    assertThrows(TimeoutException.class, () -> pool.invokeAny(jobs, 20, MILLISECONDS));
    List<Callable<?>> maps =
        List.of(
            () -> pool.map(jobs, BRIEF, Callable::call),
            () -> pool.mapStream(jobs.stream(), 3_000, BRIEF, Callable::call).toList(),
            () -> pool.mapStreamUnordered(jobs.stream(), 3_000, BRIEF, Callable::call).toList());
    for (Callable<?> map : maps) {
      assertInstanceOf(
          TimeoutException.class, assertThrows(MapException.class, map::call).getCause());
    }
    assertInstanceOf(
        TimeoutException.class, pool.mapAll(jobs, BRIEF, Callable::call).get(0).failure().get());
    return !pool.awaitTermination(20, MILLISECONDS) && !Thread.interrupted();
  }

  @ParameterizedTest
  @EnumSource(names = {"WAIT", "RUN_OLDEST"})
  void timedCallsEndInHandlersAndInThePoolsOwnJobs(WhenFull whenFull) throws Exception {
    WorkerPool pool =
        WorkerPool.builder("jobs").size(1).capacity(2).whenFull(whenFull).build(rig.system());
    assertTrue(pool.submit(() -> timesOutEverywhere(pool)).get());
    Hold busy = Hold.occupy(pool, 1);
    for (Lane lane : List.of(Lane.shared(), Lane.pinned(1))) {
      assertTrue(inHandler(lane, () -> timesOutEverywhere(pool)));
    }
    busy.release();
  }

  @Test
  void theHardLimitIsARejection() {
    ActorSystem system = rig.build(builder -> builder.hardLimit(1));
    WorkerPool pool = WorkerPool.builder("jobs").size(1).capacity(1).build(system);
    Runnable flood = () -> IntStream.range(0, 3).forEach(i -> pool.execute(() -> {}));
    assertInstanceOf(
        RejectedExecutionException.class,
        assertThrows(CompletionException.class, pool.submit(flood)::join).getCause());
    rig.assertLedger(4);
  }

  @Test
  void closeWaitsOnAThreadThatCannotBeReplaced() throws Exception {
    WorkerPool pool = WorkerPool.create("own", 1);
    Future<Integer> job = pool.submit(() -> hold.pass(1));
    CompletableFuture<Thread> closer = new CompletableFuture<>();
    Callable<Boolean> closing =
        () -> {
          closer.complete(Thread.currentThread());
          pool.close();
          return job.isDone();
        };
    Hold.Caller<Boolean> caller = Hold.parkedIn(() -> inHandler(Lane.pinned(1), closing));
    Rig.until(() -> pool.isShutdown() && closer.get().getState() != Thread.State.RUNNABLE);
    hold.release();
    assertTrue(caller.get());
  }

  @Test
  void aJobThatAwaitsItsOwnPoolsEndForEverIsTold() {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 1);
    CompletableFuture<Boolean> job =
        pool.submit(
            () -> {
              pool.shutdown();
              return pool.awaitTermination(Long.MAX_VALUE, DAYS);
            });
    assertInstanceOf(
        IllegalStateException.class, assertThrows(CompletionException.class, job::join).getCause());
    rig.assertLedger(1);
  }

  @Test
  void anItemMayFloodTheActorThatWaitsForItBesideAnIdleWorker() {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 2);
    CompletableFuture<Integer> flooded = new CompletableFuture<>();
    ActorSpec<Boolean> spec =
        ActorSpec.of(
            () ->
                (first, context) -> {
                  if (!first) {
                    return;
                  }
                  ActorRef<Boolean> self = context.self();
                  Mapper<Integer, Integer> flood =
                      n -> {
                        IntStream.range(0, n).forEach(i -> self.tell(false));
                        return n;
                      };
                  flooded.complete(
                      pool.map(List.of(1_500), flood).get(0)
                          + pool.mapStream(Stream.of(1_500), 2, flood).toList().get(0)
                          + pool.mapStreamUnordered(Stream.of(1_500), 2, flood).toList().get(0)
                          + pool.invokeAny(List.<Callable<Integer>>of(() -> flood.apply(1_500))));
                });
    rig.system().spawn(spec.withCapacity(2)).tell(true);
    assertEquals(6_000, flooded.join());
    rig.assertLedger(6_005);
  }

  @Test
  void spentTimeoutOfASourceDoesNotHideADeadlock() throws Exception {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 1);
    WorkerPool other = WorkerPool.create(rig.system(), "other", 1);
    CompletableFuture<Integer> first = other.submit(() -> hold.pass(1)).orTimeout(1, DAYS);
    Hold chained = new Hold();
    CompletableFuture<Integer> both = first.thenCompose(one -> pool.submit(() -> one));
    CompletableFuture<Integer> job = pool.submit(() -> chained.pass(both).join());
    chained.awaitArrivals(1);
    chained.release();
    hold.release();

    assertInstanceOf(
        IllegalStateException.class,
        Throwables.getRootCause(assertThrows(CompletionException.class, job::join)));
    assertEquals(1, both.get());
  }

  @Test
  void helperOfANestedMapDoesNotLeaveForAJobThatNeedsTheMap() throws Exception {
    WorkerPool pool = WorkerPool.builder("jobs").size(2).prioritized(true).build(rig.system());
    List<Integer> items = IntStream.range(0, 100).boxed().toList();
    Hold helper = new Hold();
    CompletableFuture<List<Integer>> outer =
        pool.submit(
            () -> {
              Thread caller = Thread.currentThread();
              return pool.map(
                  items, item -> (Thread.currentThread() == caller ? hold : helper).pass(item));
            });
    hold.awaitArrivals(1);
    helper.awaitArrivals(1);
    CompletableFuture<List<Integer>> urgent = pool.submit(10, () -> outer.get());
    helper.release();
    try {
      helper.awaitArrivals(items.size() - 1);
    } finally {
      hold.release();
    }

    assertEquals(items, urgent.get());
  }

  @Test
  void interruptOfAnotherThreadFailsOnlyTheItemThatHearsOfIt() throws Exception {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 1);
    Future<Integer> failed = CompletableFuture.failedFuture(new InterruptedException());
    List<Callable<Integer>> items = List.of(failed::get, () -> 1);

    List<Result<Integer>> results = pool.submit(() -> pool.mapAll(items, Callable::call)).get();
    assertEquals(List.of(false, true), results.stream().map(Result::isSuccess).toList());
  }
}
