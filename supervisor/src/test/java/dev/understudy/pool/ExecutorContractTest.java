package dev.understudy.pool;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Lists;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the JDK documents of an {@link ExecutorService}, held against its own and ours. */
class ExecutorContractTest {
  @Nested
  class JdkFixedPool extends Contract {
    @Override
    ExecutorService create(int size, ThreadFactory threads) {
      return Executors.newFixedThreadPool(size, threads);
    }
  }

  @Nested
  class DefaultWorkerPool extends Contract {
    @Override
    ExecutorService create(int size, ThreadFactory threads) {
      return WorkerPool.builder("contract").size(size).threadFactory(threads).build();
    }
  }

  @Nested
  class PrioritizedWorkerPool extends Contract {
    @Override
    ExecutorService create(int size, ThreadFactory threads) {
      return WorkerPool.builder("contract")
          .size(size)
          .threadFactory(threads)
          .prioritized(true)
          .build();
    }
  }

  abstract static class Contract {
    private final IOException boom = new IOException("boom");
    private final Callable<Integer> failing =
        () -> {
          throw boom;
        };
    private final Hold hold = new Hold();
    private final Callable<Integer> held = () -> hold.pass(0);
    private final List<Throwable> uncaught = new CopyOnWriteArrayList<>();
    private ExecutorService pool;

    abstract ExecutorService create(int size, ThreadFactory threads);

    private void start(int size) {
      pool =
          create(
              size,
              body -> {
                Thread thread = new Thread(body);
                thread.setUncaughtExceptionHandler(
                    (where, thrown) -> {
                      uncaught.add(thrown);
                      throw new IllegalStateException("the handler throws too");
                    });
                return thread;
              });
    }

    @AfterEach
    void end() throws InterruptedException {
      hold.release();
      List<Runnable> unused = pool.shutdownNow();
      assertTrue(pool.awaitTermination(30, SECONDS));
    }

    /** The JDK's pool has {@code close} from Java 19 on. */
    private AutoCloseable closeable() {
      return pool instanceof AutoCloseable closeable ? closeable : this::closeAsDocumented;
    }

    private void closeAsDocumented() {
      pool.shutdown();
      try {
        assertTrue(pool.awaitTermination(60, SECONDS));
      } catch (InterruptedException e) {
        List<Runnable> unused = pool.shutdownNow();
        closeAsDocumented();
        Thread.currentThread().interrupt();
      }
    }

    @Test
    void eachFormOfSubmitGivesItsResult() throws Exception {
      start(1);
      assertEquals(1, pool.submit(() -> 1).get());
      assertEquals("given", pool.submit(() -> {}, "given").get());
      assertNull(pool.submit(() -> {}).get());
      assertNull(pool.submit(() -> null).get());
    }

    @Test
    void whateverAJobThrowsIsTheCauseOfItsFuture() throws Exception {
      start(1);
      for (Exception thrown :
          List.of(boom, new CancellationException(), new CompletionException(boom))) {
        Future<?> future =
            pool.submit(
                () -> {
                  throw thrown;
                });
        assertSame(thrown, assertThrows(ExecutionException.class, future::get).getCause());
        assertFalse(future.isCancelled());
      }
      assertEquals(1, pool.submit(() -> 1).get());
    }

    @Test
    void nullsAndEmptyBatchesAreRefused() throws Exception {
      start(1);
      List<Callable<Integer>> withNull = Arrays.asList(held, null);
      assertThrows(NullPointerException.class, () -> pool.execute(null));
      assertThrows(NullPointerException.class, () -> pool.submit((Runnable) null));
      assertThrows(NullPointerException.class, () -> pool.submit((Callable<?>) null));
      assertThrows(NullPointerException.class, () -> pool.submit(null, 1));
      assertThrows(NullPointerException.class, () -> pool.invokeAll(null));
      assertThrows(NullPointerException.class, () -> pool.invokeAny(null));
      assertThrows(NullPointerException.class, () -> pool.invokeAll(withNull));
      assertThrows(NullPointerException.class, () -> pool.invokeAny(withNull));
      assertThrows(NullPointerException.class, () -> pool.invokeAll(List.of(held), 1, null));
      assertThrows(IllegalArgumentException.class, () -> pool.invokeAny(List.of()));
      assertEquals(List.of(), pool.invokeAll(List.of()));
    }

    @Test
    void runsAsManyJobsAtOnceAsItHasWorkersAndNoMore() {
      start(8);
      Hold all = Hold.occupy(pool, 8);
      Future<Integer> ninth = pool.submit(() -> 9);
      assertThrows(TimeoutException.class, () -> ninth.get(20, MILLISECONDS));
      all.release();
      Rig.until(ninth::isDone);
    }

    @Test
    void aJobCancelledInTheQueueNeverRuns() throws Exception {
      start(1);
      Hold busy = Hold.occupy(pool, 1);
      Future<Integer> future = pool.submit(held);
      assertTrue(future.cancel(false));
      assertTrue(future.isDone() && future.isCancelled());
      assertThrows(CancellationException.class, future::get);
      busy.release();
      assertEquals(1, pool.submit(() -> 1).get());
      assertEquals(0, hold.arrivals());
    }

    @Test
    void onlyCancelTrueInterruptsARunningJob() throws Exception {
      start(2);
      CompletableFuture<Boolean> finished = new CompletableFuture<>();
      Future<?> gentle = pool.submit(() -> finished.complete(hold.pass(true)));
      Future<?> harsh = pool.submit(held);
      hold.awaitArrivals(2);
      assertTrue(gentle.cancel(false));
      boolean unused = gentle.cancel(true);
      assertTrue(harsh.cancel(true));
      hold.awaitInterrupts(1);
      hold.release();
      assertTrue(finished.get());
      assertThrows(CancellationException.class, gentle::get);
    }

    @Test
    void aFinishedJobCannotBeCancelled() throws Exception {
      start(1);
      Future<Integer> future = pool.submit(() -> 1);
      assertEquals(1, future.get());
      assertFalse(future.cancel(true));
      assertEquals(1, future.get(0, SECONDS));
    }

    @Test
    void aJobsInterruptFlagDoesNotReachTheNext() throws Exception {
      start(1);
      pool.execute(() -> Thread.currentThread().interrupt());
      assertFalse(pool.submit(Thread::interrupted).get());
    }

    @Test
    void invokeAllGivesDoneFuturesInOrder() throws Exception {
      start(2);
      List<Future<Integer>> futures = pool.invokeAll(List.of(() -> 1, failing, () -> 3));
      assertTrue(futures.stream().allMatch(Future::isDone));
      assertEquals(1, futures.get(0).get());
      assertSame(boom, assertThrows(ExecutionException.class, futures.get(1)::get).getCause());
      assertEquals(3, futures.get(2).get());
    }

    @Test
    void invokeAllCancelsWhatIsUnfinishedAtItsTimeout() throws Exception {
      start(1);
      for (long timeout : new long[] {Long.MIN_VALUE, 0, 20}) {
        List<Future<Integer>> futures = pool.invokeAll(List.of(held, held), timeout, MILLISECONDS);
        assertEquals(List.of(true, true), Lists.transform(futures, Future::isCancelled));
      }
      assertEquals(1, pool.invokeAll(List.of(() -> 1), Long.MAX_VALUE, SECONDS).get(0).get());
    }

    @Test
    void anInterruptEndsABatchAndCancelsItsJobs() {
      start(2);
      List<Callable<?>> batches =
          List.of(() -> pool.invokeAll(List.of(held)), () -> pool.invokeAny(List.of(held)));
      for (int i = 0; i < batches.size(); i++) {
        Hold.Caller<?> caller = Hold.parkedIn(batches.get(i));
        hold.awaitArrivals(i + 1);
        caller.thread.interrupt();
        assertInstanceOf(InterruptedException.class, caller.failure());
        hold.awaitInterrupts(i + 1);
      }
    }

    @Test
    void invokeAnyGivesASuccessAndCancelsTheRest() throws Exception {
      start(3);
      Callable<Integer> winner =
          () -> {
            hold.awaitArrivals(1);
            return 7;
          };
      assertEquals(7, pool.invokeAny(List.of(failing, held, winner)));
      hold.awaitInterrupts(1);
    }

    @Test
    void invokeAnyFailsWhenAllDoOrTimeRunsOut() {
      start(2);
      ExecutionException thrown =
          assertThrows(ExecutionException.class, () -> pool.invokeAny(List.of(failing, failing)));
      assertSame(boom, thrown.getCause());
      assertThrows(
          TimeoutException.class, () -> pool.invokeAny(List.of(failing, held), 20, MILLISECONDS));
    }

    @Test
    void shutdownRunsWhatWasAcceptedAndRefusesTheRest() throws Exception {
      start(1);
      Hold busy = Hold.occupy(pool, 1);
      Future<Integer> queued = pool.submit(() -> 1);
      assertFalse(pool.isShutdown());
      pool.shutdown();
      pool.shutdown();
      assertTrue(pool.isShutdown());
      assertThrows(RejectedExecutionException.class, () -> pool.execute(hold));
      assertThrows(RejectedExecutionException.class, () -> pool.submit(held));
      assertThrows(RejectedExecutionException.class, () -> pool.invokeAll(List.of(held)));
      assertThrows(RejectedExecutionException.class, () -> pool.invokeAny(List.of(held)));
      assertFalse(pool.awaitTermination(10, MILLISECONDS));
      assertFalse(pool.isTerminated());
      busy.release();
      assertTrue(pool.awaitTermination(30, SECONDS));
      assertTrue(pool.isTerminated() && pool.awaitTermination(-1, SECONDS));
      assertEquals(1, queued.get(0, SECONDS));
    }

    @Test
    void shutdownNowInterruptsAndReturnsWorkThatCanBeRunElsewhere() throws Exception {
      start(1);
      Hold busy = Hold.occupy(pool, 1);
      List<String> ran = new CopyOnWriteArrayList<>();
      Runnable plain = () -> ran.add("executed");
      pool.execute(plain);
      Future<?> unused = pool.submit(() -> ran.add("submitted"));
      List<Runnable> returned = pool.shutdownNow();
      busy.awaitInterrupts(1);
      assertTrue(pool.awaitTermination(30, SECONDS));
      assertEquals(List.of(), ran);
      assertSame(plain, returned.get(0));
      returned.forEach(Runnable::run);
      assertEquals(List.of("executed", "submitted"), ran);
      assertEquals(List.of(), pool.shutdownNow());
    }

    @Test
    void awaitTerminationCanBeInterrupted() {
      start(1);
      Thread.currentThread().interrupt();
      assertThrows(InterruptedException.class, () -> pool.awaitTermination(30, SECONDS));
      assertFalse(Thread.interrupted());
    }

    @Test
    void closeWaitsForTheJobs() throws Exception {
      start(1);
      Future<Integer> job = pool.submit(held);
      Hold.Caller<Boolean> closer = Hold.parkedIn(this::closeAndReportInterrupt);
      assertFalse(closer.isDone());
      hold.release();
      assertFalse(closer.get());
      assertTrue(pool.isTerminated());
      assertEquals(0, job.get(0, SECONDS));
      closeable().close();
    }

    @Test
    void anInterruptedCloseStopsTheJobsAndKeepsTheFlag() throws Exception {
      start(1);
      Hold busy = Hold.occupy(pool, 1);
      pool.execute(hold);
      Hold.Caller<Boolean> closer = Hold.parkedIn(this::closeAndReportInterrupt);
      closer.thread.interrupt();
      assertTrue(closer.get());
      assertTrue(pool.isTerminated());
      busy.awaitInterrupts(1);
      assertEquals(0, hold.arrivals());
    }

    private boolean closeAndReportInterrupt() throws Exception {
      closeable().close();
      return Thread.interrupted();
    }

    @Test
    void theUncaughtHandlerHearsOnlyOfThrowsThatNoFutureCarries() throws Exception {
      start(1);
      Error error = new AssertionError();
      assertThrows(ExecutionException.class, pool.submit(failing)::get);
      pool.execute(new FutureTask<>(failing));
      pool.execute(
          () -> {
            throw error;
          });
      assertEquals(1, pool.submit(() -> 1).get());
      Rig.until(() -> uncaught.equals(List.of(error)));
    }

    @Test
    void zeroTimeoutsOnlyLook() {
      start(1);
      Future<Integer> job = pool.submit(held);
      for (long timeout : new long[] {0, -1, Long.MIN_VALUE}) {
        assertThrows(TimeoutException.class, () -> job.get(timeout, SECONDS));
        assertFalse(assertDoesNotThrow(() -> pool.awaitTermination(timeout, SECONDS)));
      }
      assertThrows(TimeoutException.class, () -> pool.invokeAny(List.of(held), 0, SECONDS));
      assertFalse(job.isDone());
    }

    @Test
    void anInterruptedThreadMaySubmitAndShutDownButNotWait() {
      start(1);
      Thread.currentThread().interrupt();
      pool.execute(hold);
      Future<Integer> job = pool.submit(held);
      assertTrue(Thread.interrupted());
      List<Executable> waits =
          List.of(
              job::get,
              () -> job.get(30, SECONDS),
              () -> pool.invokeAll(List.of(held)),
              () -> pool.invokeAll(List.of(held), 30, SECONDS),
              () -> pool.invokeAny(List.of(held)),
              () -> pool.invokeAny(List.of(held), 30, SECONDS));
      for (Executable wait : waits) {
        Thread.currentThread().interrupt();
        assertThrows(InterruptedException.class, wait);
        assertFalse(Thread.interrupted());
      }
      assertFalse(job.isDone());
      Thread.currentThread().interrupt();
      pool.shutdown();
      assertTrue(Thread.interrupted());
    }

    @Test
    void aJobsTimedWaitsOnItsOwnBusyPoolTimeOut() throws Exception {
      start(1);
      Callable<Boolean> job =
          () -> {
            List<Callable<Integer>> one = List.of(() -> 1);
            assertThrows(TimeoutException.class, () -> pool.submit(() -> 1).get(5, MILLISECONDS));
            assertThrows(TimeoutException.class, () -> pool.invokeAny(one, 5, MILLISECONDS));
            assertTrue(pool.invokeAll(one, 5, MILLISECONDS).get(0).isCancelled());
            pool.shutdown();
            return pool.awaitTermination(5, MILLISECONDS);
          };
      assertFalse(pool.submit(job).get());
    }

    @Test
    void aJobSeesItsCancellationByTheTimeItIsInterrupted() throws Exception {
      start(1);
      CompletableFuture<Future<?>> own = new CompletableFuture<>();
      CompletableFuture<Boolean> seen = new CompletableFuture<>();
      own.complete(
          pool.submit(
              () -> {
                hold.run();
                seen.complete(own.join().isCancelled());
              }));
      hold.awaitArrivals(1);
      assertTrue(own.get().cancel(true));
      assertTrue(seen.get());
    }

    @Test
    void aForeignFutureCanBeCancelledOrTakenBack() throws Exception {
      start(1);
      FutureTask<Integer> running = new FutureTask<>(hold, 1);
      pool.execute(running);
      hold.awaitArrivals(1);
      Future<Boolean> next = pool.submit(Thread::interrupted);
      assertTrue(running.cancel(true));
      assertFalse(next.get());
      Hold unused = Hold.occupy(pool, 1);
      FutureTask<Integer> queued = new FutureTask<>(() -> 2);
      pool.execute(queued);
      CompletableFuture<Integer> supplied = CompletableFuture.supplyAsync(() -> 3, pool);
      List<Runnable> returned = pool.shutdownNow();
      assertFalse(queued.isDone() || supplied.isDone());
      returned.forEach(Runnable::run);
      assertEquals(List.of(2, 3), List.of(queued.get(), supplied.get()));
    }

    @Test
    void shutdownNowAfterShutdownStillInterruptsAndTakesBack() throws Exception {
      start(1);
      Future<Integer> running = pool.submit(held);
      hold.awaitArrivals(1);
      pool.execute(hold);
      pool.shutdown();
      assertEquals(List.of(hold), pool.shutdownNow());
      assertInstanceOf(
          InterruptedException.class,
          assertThrows(ExecutionException.class, running::get).getCause());
    }

    @Test
    void aJobMayShutItsOwnPoolDownNow() throws Exception {
      start(1);
      assertTrue(pool.submit(() -> pool.shutdownNow().isEmpty() && Thread.interrupted()).get());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theEndCoversCodeChainedOnAJob(boolean byClosing) throws Exception {
      start(1);
      Hold busy = Hold.occupy(pool, 1);
      CompletableFuture<Integer> job =
          pool instanceof WorkerPool ours
              ? ours.submit(() -> 1)
              : CompletableFuture.supplyAsync(() -> 1, pool);
      CompletableFuture<Integer> chained = job.thenApply(hold::stubbornly);
      busy.release();
      hold.awaitArrivals(1);
      pool.shutdown();
      Hold.Caller<Boolean> waiter =
          new Hold.Caller<>(
              () ->
                  (byClosing ? !closeAndReportInterrupt() : pool.awaitTermination(30, SECONDS))
                      && chained.isDone());
      waiter.thread.start();
      assertThrows(TimeoutException.class, () -> waiter.get(50, MILLISECONDS));
      hold.release();
      assertTrue(waiter.get());
    }

    @Test
    void servesTheJdksOwnClients() throws Exception {
      start(2);
      assertEquals(
          2, CompletableFuture.supplyAsync(() -> 1, pool).thenApplyAsync(n -> n + 1, pool).get());
      var service = new java.util.concurrent.ExecutorCompletionService<Integer>(pool);
      Future<Integer> submitted = service.submit(() -> 3);
      assertSame(submitted, service.take());
    }
  }
}
