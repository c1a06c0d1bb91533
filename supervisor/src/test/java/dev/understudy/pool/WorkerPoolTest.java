package dev.understudy.pool;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.slf4j.MDC;

class WorkerPoolTest {
  @RegisterExtension final Rig rig = new Rig();
  private final RuntimeException boom = new IllegalStateException("boom");

  @SuppressWarnings("UnnecessaryLambda") // compared by identity
  private final Runnable crash =
      () -> {
        throw boom;
      };

  private final List<Integer> ran = new CopyOnWriteArrayList<>();

  private static WorkerPool.Builder one() {
    return WorkerPool.builder("jobs").size(1);
  }

  private static Set<Thread> threadsNamed(String prefix) {
    return Sets.filter(
        Thread.getAllStackTraces().keySet(), thread -> thread.getName().startsWith(prefix));
  }

  @Test
  void namedThreadsStartWithThePoolAndEndWithIt() {
    WorkerPool pool = WorkerPool.create(rig.build(b -> b.name("shop")), "till", 3);
    assertEquals(
        List.of("shop-till-1", "shop-till-2", "shop-till-3"),
        threadsNamed("shop-till").stream().map(Thread::getName).sorted().toList());
    pool.close();
    Rig.until(() -> threadsNamed("shop-till").isEmpty());
  }

  @Test
  void aPoolClosesItsOwnSystemHoweverItEnds() {
    List<Consumer<WorkerPool>> endings =
        List.of(
            WorkerPool::close,
            WorkerPool::shutdown,
            WorkerPool::shutdownNow,
            pool -> pool.execute(pool::close),
            pool -> pool.execute(crash));
    for (Consumer<WorkerPool> ending : endings) {
      WorkerPool pool = WorkerPool.builder("solo").escalateFailures(true).build();
      assertEquals(Runtime.getRuntime().availableProcessors(), pool.size());
      assertTrue(threadsNamed("solo-").stream().anyMatch(thread -> !thread.isDaemon()));
      ending.accept(pool);
      Rig.until(() -> threadsNamed("solo-").isEmpty());
      assertTrue(pool.isTerminated());
    }
  }

  @Test
  void usesTheGivenThreadFactoryAndStackSize() {
    WorkerPool custom = one().threadFactory(body -> new Thread(body, "mine")).build(rig.system());
    assertEquals("mine", custom.submit(() -> Thread.currentThread().getName()).join());
    WorkerPool deep = WorkerPool.builder("deep").size(1).stackSize(256 << 20).build(rig.system());
    assertEquals(500_000, deep.submit(() -> depth(500_000)).join());
    Throwable thrown =
        assertThrows(CompletionException.class, custom.submit(() -> depth(500_000))::join);
    assertInstanceOf(StackOverflowError.class, thrown.getCause());
  }

  private static int depth(int frames) {
    return frames == 0 ? 0 : depth(frames - 1) + 1;
  }

  @Test
  void aPoolThatCannotGetItsThreadsLeavesNothingBehind() {
    AtomicInteger made = new AtomicInteger();
    ThreadFactory flaky =
        body -> {
          if (made.incrementAndGet() % 2 == 0) {
            throw new OutOfMemoryError("unable to create native thread");
          }
          return new Thread(body, "flaky-worker");
        };
    WorkerPool.Builder builder = WorkerPool.builder("flaky").size(2).threadFactory(flaky);
    assertThrows(OutOfMemoryError.class, () -> builder.build(rig.system()));
    assertThrows(OutOfMemoryError.class, builder::build);
    Rig.until(() -> threadsNamed("flaky-").isEmpty());
  }

  @Test
  void badSettingsAreRefusedByValue() {
    Map<String, Executable> cases =
        Map.of(
            "got -1", () -> one().size(-1),
            "got 0", () -> one().capacity(0),
            "got -2", () -> one().stackSize(-2),
            "a/b", () -> WorkerPool.create(rig.system(), "a/b", 1),
            "a b", () -> WorkerPool.builder("a b"),
            "4096", () -> one().stackSize(4096).threadFactory(Thread::new).build());
    cases.forEach(
        (value, call) ->
            assertTrue(assertThrows(RuntimeException.class, call).getMessage().contains(value)));
  }

  @Test
  void aThrowIsReportedOnlyIfThereIsNoFutureAndCostsNothing() {
    WorkerPool pool = one().build(rig.system());
    Thread before = pool.submit(Thread::currentThread).join();
    IntStream.range(0, 20).forEach(i -> pool.execute(crash));
    assertSame(boom, assertThrows(CompletionException.class, pool.submit(crash)::join).getCause());
    assertSame(before, pool.submit(Thread::currentThread).join());
    rig.assertLedger(23);
    assertEquals(
        Collections.nCopies(20, boom), Lists.transform(rig.events.failures(), Failure::cause));
    assertEquals(0, rig.system().totals().restarts());
  }

  @Test
  void aPoolToldToFailIsRestartedByItsParentWithItsQueue() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    WorkerPool pool = one().escalateFailures(true).build(app);
    pool.execute(crash);
    assertEquals(1, pool.submit(() -> 1).join());
    rig.assertLedger(2);
    assertTrue(rig.events.failures().stream().anyMatch(f -> f.path().equals("/app/jobs")));
  }

  @Test
  void aPoolToldToFailEndsWithTheCauseIfNobodyDecides() {
    WorkerPool pool = one().escalateFailures(true).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    pool.execute(crash);
    CompletableFuture<Integer> behind = pool.submit(() -> 1);
    busy.release();
    assertEquals(Optional.of(boom), pool.termination().join().failure());
    Throwable lost = assertThrows(CompletionException.class, behind::join).getCause();
    assertSame(boom, assertInstanceOf(RejectedExecutionException.class, lost).getCause());
    assertTrue(pool.isShutdown());
    rig.assertLedger(3);
  }

  @Test
  void aRefusedJobNeverRunsAndALaterOneDoes() {
    WorkerPool pool = one().capacity(1).whenFull(WhenFull.REJECT).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    CompletableFuture<Boolean> queued = pool.submit(() -> ran.add(1));
    assertThrows(RejectedExecutionException.class, () -> pool.execute(() -> ran.add(2)));
    assertThrows(RejectedExecutionException.class, () -> pool.map(List.of(2), ran::add));
    assertEquals(1, pool.queued());
    busy.release();
    assertTrue(queued.join());
    pool.execute(() -> ran.add(3));
    rig.assertLedger(3);
    assertEquals(List.of(1, 3), ran);
  }

  @Test
  void aWaitForRoomEndsWithRoomAnInterruptOrAShutdown() throws Exception {
    WorkerPool pool = one().capacity(1).build(rig.system());
    Hold first = Hold.occupy(pool, 1);
    Hold second = new Hold();
    pool.execute(second);
    Hold.Caller<?> admitted = Hold.parkedIn(() -> pool.submit(() -> ran.add(1)).get());
    assertFalse(admitted.isDone());
    first.release();
    second.awaitArrivals(1);
    Rig.until(() -> pool.queued() == 1);

    Thread.currentThread().interrupt();
    assertThrows(RejectedExecutionException.class, () -> pool.execute(() -> ran.add(2)));
    assertTrue(Thread.interrupted());

    Hold.Caller<?> refused = Hold.parkedIn(() -> pool.submit(() -> ran.add(3)).get());
    pool.shutdown();
    assertInstanceOf(RejectedExecutionException.class, refused.failure());
    second.release();
    assertEquals(true, admitted.get());
    rig.assertLedger(5);
    assertEquals(List.of(1), ran);
  }

  @Test
  void aBatchsTimeoutIncludesTheWaitForRoom() throws Exception {
    WorkerPool pool = one().capacity(1).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    List<Callable<Boolean>> jobs = Collections.nCopies(3, () -> ran.add(1));
    assertTrue(
        pool.invokeAll(jobs, 10, TimeUnit.MILLISECONDS).stream().allMatch(Future::isCancelled));
    assertThrows(TimeoutException.class, () -> pool.invokeAny(jobs, 10, TimeUnit.MILLISECONDS));
    busy.release();
    assertEquals(3, pool.invokeAll(jobs).size());
    assertEquals(List.of(1, 1, 1), ran);
  }

  @Test
  void runningTheOldestOnTheCallerKeepsOrderAndTheLedger() {
    WorkerPool pool = one().capacity(2).whenFull(WhenFull.RUN_OLDEST).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    CompletableFuture<Thread> first = pool.submit(Thread::currentThread);
    pool.execute(crash);
    IntStream.range(0, 5).forEach(i -> pool.execute(() -> ran.add(i)));
    assertSame(Thread.currentThread(), first.join());
    assertEquals(List.of(0, 1, 2), ran);
    busy.release();
    rig.assertLedger(8);
    assertEquals(List.of(0, 1, 2, 3, 4), ran);
    assertEquals(1, rig.system().totals().failed());
  }

  @Test
  void aThrowOnTheCallerStillFailsAPoolToldToFail() {
    WorkerPool pool =
        one().capacity(1).whenFull(WhenFull.RUN_OLDEST).escalateFailures(true).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    pool.execute(crash);
    pool.execute(() -> {});
    busy.release();
    assertEquals(Optional.of(boom), pool.termination().join().failure());
    rig.assertLedger(3);
  }

  @Test
  void thePoolDoesNotEndWhileACallerRunsOneOfItsJobs() throws Exception {
    WorkerPool pool = one().capacity(1).whenFull(WhenFull.RUN_OLDEST).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    Hold onCaller = new Hold();
    pool.execute(onCaller);
    Hold.Caller<?> caller = Hold.parkedIn(() -> pool.submit(() -> 1).get());
    onCaller.awaitArrivals(1);
    pool.shutdown();
    busy.release();
    assertFalse(pool.awaitTermination(50, TimeUnit.MILLISECONDS));
    onCaller.release();
    assertTrue(pool.awaitTermination(30, SECONDS));
    assertInstanceOf(RejectedExecutionException.class, caller.failure());
  }

  @Test
  void contextTravelsWithAJobAlsoToACaller() {
    ActorSystem system = rig.build(builder -> builder.propagate(Propagator.mdc()));
    WorkerPool pool = one().capacity(1).whenFull(WhenFull.RUN_OLDEST).build(system);
    Hold busy = Hold.occupy(pool, 1);
    List<CompletableFuture<String>> seen = new ArrayList<>();
    for (String user : List.of("a", "b")) {
      MDC.put("user", user);
      seen.add(pool.submit(() -> MDC.get("user")));
    }
    MDC.clear();
    busy.release();
    assertEquals(List.of("a", "b"), Lists.transform(seen, CompletableFuture::join));
  }

  @Test
  void aCancelThatRacesCompletionInterruptsNoLaterJob() {
    WorkerPool pool = one().build(rig.system());
    AtomicInteger stray = new AtomicInteger();
    Runnable later =
        () -> {
          for (int look = 0; look < 20; look++) {
            stray.addAndGet(Thread.interrupted() ? 1 : 0);
          }
        };
    for (int round = 0; round < 100_000; round++) {
      AtomicBoolean started = new AtomicBoolean();
      Future<?> raced = pool.submit(() -> started.set(true));
      pool.execute(later);
      for (int spin = 0; spin < 200 && !started.get(); spin++) {
        Thread.onSpinWait();
      }
      raced.cancel(true);
    }
    rig.assertLedger(200_000);
    assertEquals(0, stray.get());
  }

  @Test
  void everyJobOfAFullPoolMaySubmitAnother() {
    WorkerPool pool = WorkerPool.builder("jobs").size(3).capacity(2).build(rig.system());
    AtomicInteger finished = new AtomicInteger();
    class Branching implements Runnable {
      private final int depth;

      Branching(int depth) {
        this.depth = depth;
      }

      @Override
      public void run() {
        for (int i = 0; i < 2 && depth > 0; i++) {
          pool.execute(new Branching(depth - 1));
        }
        finished.incrementAndGet();
      }
    }
    IntStream.range(0, 10).forEach(i -> pool.execute(new Branching(7)));
    Rig.until(() -> finished.get() == 2_550);
    rig.assertLedger(2_550);
  }

  @Test
  void jobsThatFloodTheirOwnFullPoolMakeProgress() {
    WorkerPool pool = WorkerPool.builder("jobs").size(2).capacity(2).build(rig.system());
    AtomicInteger finished = new AtomicInteger();
    Runnable flood =
        () -> IntStream.range(0, 5_000).forEach(i -> pool.execute(finished::incrementAndGet));
    IntStream.range(0, 3).forEach(i -> pool.execute(flood));
    Rig.until(() -> finished.get() == 15_000);
    rig.assertLedger(15_003);
  }

  @Test
  void aJobThatWouldWaitForeverForAnotherFailsInstead() {
    WorkerPool pool = one().build(rig.system());
    List<Callable<?>> waits =
        List.of(() -> pool.submit(() -> 1).get(), () -> pool.invokeAll(List.of(() -> 1)));
    for (Callable<?> wait : waits) {
      Throwable thrown = assertThrows(CompletionException.class, pool.submit(wait)::join);
      assertTrue(Throwables.getRootCause(thrown).getMessage().contains("would deadlock"));
    }
    rig.assertLedger(4);
  }

  @Test
  void chainedCodeDoesNotRunOnAWorker() {
    WorkerPool pool = one().build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    CompletableFuture<Thread> worker = pool.submit(Thread::currentThread);
    CompletableFuture<Thread> chained = worker.thenApply(thread -> Thread.currentThread());
    busy.release();
    assertNotEquals(worker.join(), chained.join());
  }

  @Test
  void shutdownNowCancelsTheFuturesOfTheJobsItReturns() {
    WorkerPool pool = one().prioritized(true).build(rig.system());
    Hold busy = Hold.occupy(pool, 1);
    CompletableFuture<Integer> queued = pool.submit(() -> 1);
    pool.execute(5, crash);
    assertSame(crash, pool.shutdownNow().get(0));
    assertTrue(queued.isCancelled());
    busy.awaitInterrupts(1);
    rig.assertLedger(3);
    assertEquals(
        Collections.nCopies(2, DeadLetter.Reason.CANCELLED),
        Lists.transform(rig.events.deadLetters(), DeadLetter::reason));
  }

  @Test
  void aDeadlineLeavesNoFuturePending() {
    WorkerPool pool = one().build(rig.system());
    Hold stuck = new Hold();
    CompletableFuture<Integer> running = pool.submit(() -> stuck.stubbornly(1));
    CompletableFuture<Integer> queued = pool.submit(() -> 2);
    stuck.awaitArrivals(1);
    pool.shutdown(Duration.ZERO);
    assertInstanceOf(
        TimeoutException.class, assertThrows(CompletionException.class, running::join).getCause());
    assertInstanceOf(
        RejectedExecutionException.class,
        assertThrows(CompletionException.class, queued::join).getCause());
    rig.assertLedger(2);
    stuck.release();
  }

  @Test
  void everyJobThatRacesAShutdownIsRunRefusedOrReturned() throws Exception {
    for (int round = 0; round < 100; round++) {
      WorkerPool pool = WorkerPool.builder("race" + round).size(2).capacity(4).build(rig.system());
      AtomicInteger outstanding = new AtomicInteger();
      CountDownLatch begun = new CountDownLatch(20);
      Hold.Caller<Object> sender =
          new Hold.Caller<>(
              () -> {
                while (true) {
                  pool.execute(outstanding::decrementAndGet);
                  outstanding.incrementAndGet();
                  begun.countDown();
                }
              });
      sender.thread.start();
      begun.await();
      int returned = round % 2 == 0 ? pool.shutdownNow().size() : 0;
      pool.close();
      assertInstanceOf(RejectedExecutionException.class, sender.failure());
      assertEquals(returned, outstanding.get());
    }
  }

  @Test
  void noJobNeedsASecondToWakeAWorker() {
    WorkerPool pool = WorkerPool.create(rig.system(), "jobs", 2);
    for (int round = 0; round < 5_000; round++) {
      int expected = round;
      assertEquals(expected, pool.submit(() -> expected).join());
    }
    rig.assertLedger(5_000);
  }

  @Test
  void finishedFutureDoesNotKeepItsPool() {
    CompletableFuture<WeakReference<Object>> job = jobOfAClosedPool();

    Rig.until(
        () -> {
          System.gc();
          return job.join().refersTo(null);
        });
  }

  private CompletableFuture<WeakReference<Object>> jobOfAClosedPool() {
    ThreadFactory factory = Executors.defaultThreadFactory();
    try (WorkerPool brief =
        WorkerPool.builder("brief").size(1).threadFactory(factory).build(rig.system())) {
      return brief.submit(() -> new WeakReference<Object>(factory));
    }
  }
}
