package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Lists;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whose an interrupt is, and who hears of a throw, on every way that a job can take. */
class InterruptsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();
  private final CompletableFuture<Throwable> uncaught = new CompletableFuture<>();

  /** Returns a pool whose worker is held, so that each job is run by the next submitter. */
  private WorkerPool callersRun() {
    WorkerPool pool =
        WorkerPool.builder("jobs")
            .size(1)
            .capacity(1)
            .whenFull(WhenFull.RUN_OLDEST)
            .threadFactory(
                body -> {
                  Thread thread = new Thread(body);
                  thread.setUncaughtExceptionHandler((where, thrown) -> uncaught.complete(thrown));
                  return thread;
                })
            .build(rig.system());
    Hold unused = Hold.occupy(pool, 1);
    return pool;
  }

  private Hold.Caller<Boolean> runningTheOldest(WorkerPool pool) {
    Hold.Caller<Boolean> caller =
        Hold.parkedIn(
            () -> {
              pool.execute(() -> {});
              return Thread.interrupted();
            });
    hold.awaitArrivals(1);
    return caller;
  }

  private static boolean leaveFlag(int item) {
    boolean found = Thread.interrupted();
    Thread.currentThread().interrupt();
    return found;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anItemsFlagReachesNeitherTheNextItemNorTheCaller(boolean nested) throws Exception {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 1);
    List<Integer> items = MapTest.upTo(500);
    List<Callable<List<Boolean>>> maps =
        List.of(
            () -> pool.map(items, InterruptsTest::leaveFlag),
            () -> Lists.transform(pool.mapAll(items, InterruptsTest::leaveFlag), Result::value),
            () -> pool.mapStream(items.stream(), 4, InterruptsTest::leaveFlag).toList(),
            () -> pool.mapStreamUnordered(items.stream(), 4, InterruptsTest::leaveFlag).toList());
    for (Callable<List<Boolean>> map : maps) {
      Callable<Boolean> anyFlag = () -> map.call().contains(true) || Thread.interrupted();
      assertFalse(nested ? pool.submit(anyFlag).get() : anyFlag.call());
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCancelEndsTheMapOfAJobWhoseItemRestoresTheFlag(boolean foreign) throws Exception {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 1);
    Mapper<Integer, Integer> restoring =
        n -> {
          hold.run();
          return n;
        };
    Callable<Object> job =
        () ->
            uncaught.complete(
                assertThrows(Exception.class, () -> pool.mapAll(MapTest.upTo(9), restoring)));
    FutureTask<Object> task = new FutureTask<>(job);
    Future<Object> future = foreign ? task : pool.submit(job);
    if (foreign) {
      pool.execute(task);
    }
    hold.awaitArrivals(1);
    future.cancel(true);
    assertInstanceOf(InterruptedException.class, uncaught.get());
    assertEquals(1, hold.arrivals());
    rig.assertLedger(1);
  }

  @Test
  void aCallersEarlierInterruptIsKeptFromTheOldestJob() {
    WorkerPool pool = callersRun();
    CompletableFuture<Boolean> oldest = pool.submit(Thread::interrupted);
    Thread.currentThread().interrupt();
    pool.execute(() -> {});
    assertTrue(Thread.interrupted());
    assertFalse(oldest.join());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCallerKeepsAnInterruptThatComesDuringTheOldestJob(boolean thrown) throws Exception {
    WorkerPool pool = callersRun();
    Future<?> unused = thrown ? pool.submit(() -> hold.pass(1)) : pool.submit(hold);
    Hold.Caller<Boolean> caller = runningTheOldest(pool);
    caller.thread.interrupt();
    assertTrue(caller.get());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void cancellingTheOldestJobLeavesItsCallerAlone(boolean foreign) throws Exception {
    WorkerPool pool = callersRun();
    FutureTask<Integer> task = new FutureTask<>(hold, 1);
    Future<?> oldest = foreign ? task : pool.submit(hold);
    if (foreign) {
      pool.execute(task);
    }
    Hold.Caller<Boolean> caller = runningTheOldest(pool);
    oldest.cancel(true);
    assertFalse(caller.get());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStopWithNoDrainInterruptsAJobOnACaller(boolean byDeadline) {
    WorkerPool pool = callersRun();
    CompletableFuture<Integer> oldest = pool.submit(() -> hold.pass(1));
    Hold.Caller<Boolean> caller = runningTheOldest(pool);
    if (byDeadline) {
      pool.shutdown(Duration.ZERO);
    } else {
      assertEquals(List.of(), pool.shutdownNow());
    }
    assertInstanceOf(RejectedExecutionException.class, caller.failure());
    assertInstanceOf(
        InterruptedException.class,
        assertThrows(CompletionException.class, oldest::join).getCause());
    rig.assertLedger(2);
  }

  @Test
  void thePoolsUncaughtHandlerHearsOfAThrowOnACaller() {
    WorkerPool pool = callersRun();
    RuntimeException boom = new IllegalStateException("boom");
    pool.execute(
        () -> {
          throw boom;
        });
    pool.execute(() -> {});
    assertSame(boom, uncaught.getNow(null));
  }

  @Test
  void aCancelInterruptsTheJobBeforeChainedCodeRuns() {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 1);
    CompletableFuture<Integer> job = pool.submit(() -> hold.pass(1));
    CompletableFuture<Integer> chained =
        job.exceptionally(
            cancelled -> {
              hold.awaitInterrupts(1);
              return 2;
            });
    hold.awaitArrivals(1);
    assertTrue(job.cancel(true));
    assertEquals(2, chained.join());
    rig.assertLedger(1);
  }
}
