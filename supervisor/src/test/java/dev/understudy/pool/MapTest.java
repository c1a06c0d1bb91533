package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MapTest {
  @RegisterExtension final Rig rig = new Rig();
  private final IOException boom = new IOException("boom");
  private final Hold hold = new Hold();
  private final AtomicInteger started = new AtomicInteger();

  private WorkerPool pool(int size) {
    return WorkerPool.create(rig.system(), "map", size);
  }

  static List<Integer> upTo(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  private int boom() throws IOException {
    throw boom;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 64})
  void mapsEachItemOnceAndKeepsTheOrder(int workers) throws Exception {
    WorkerPool pool = pool(workers);
    for (int count : new int[] {0, 1, 2, 63, 1_000, 100_003}) {
      started.set(0);
      List<Integer> results = pool.map(upTo(count), n -> n + 0 * started.incrementAndGet());
      assertEquals(upTo(count), results);
      assertEquals(count, started.get());
    }
  }

  @Test
  @SuppressWarnings("JdkObsolete") // a list with no random access
  void takesAnyListWithNullsAndGivesAnUnmodifiableOne() throws Exception {
    List<String> items = new LinkedList<>(Arrays.asList("a", null));
    List<String> results = pool(2).map(items, item -> item == null ? "b" : null);
    assertEquals(Arrays.asList(null, "b"), results);
    assertThrows(UnsupportedOperationException.class, () -> results.set(0, "c"));
  }

  @Test
  void usesEveryWorkerEvenThroughAQueueOfOne() throws Exception {
    WorkerPool pool = WorkerPool.builder("map").size(8).capacity(1).build(rig.system());
    CyclicBarrier all = new CyclicBarrier(8);
    assertEquals(Set.copyOf(upTo(8)), Set.copyOf(pool.map(upTo(8), n -> all.await())));
  }

  @Test
  void theFirstFailureStopsTheRestAndThePoolStaysUsable() throws Exception {
    WorkerPool pool = pool(1);
    MapException thrown =
        assertThrows(
            MapException.class,
            () -> pool.map(upTo(100_000), n -> started.incrementAndGet() > 5_000 ? boom() : n));
    assertSame(boom, thrown.getCause());
    assertEquals(OptionalLong.of(5_000), thrown.index());
    assertEquals("item 5000 of a map on /map threw java.io.IOException", thrown.getMessage());
    assertEquals(5_001, started.get());
    assertEquals(upTo(3), pool.map(upTo(3), n -> n));
    rig.assertLedger(2);
    assertEquals(List.of(), rig.events.failures());
  }

  @Test
  void aFailureInterruptsTheRunningItemsAndWaitsForThem() {
    Hold cleanup = new Hold();
    WorkerPool pool = pool(2);
    Mapper<Integer, Integer> mapper =
        n -> {
          if (n == 1) {
            hold.awaitArrivals(1);
            throw boom;
          }
          hold.run();
          return cleanup.stubbornly(n);
        };
    Hold.Caller<?> caller = Hold.parkedIn(() -> pool.map(upTo(100), mapper));
    cleanup.awaitArrivals(1);
    assertThrows(TimeoutException.class, () -> caller.get(20, TimeUnit.MILLISECONDS));
    cleanup.release();
    assertSame(boom, caller.failure().getCause());
    assertEquals(1, hold.arrivals());
  }

  @Test
  void anInterruptCancelsTheRest() throws Exception {
    WorkerPool pool = pool(2);
    Hold.Caller<?> caller = Hold.parkedIn(() -> pool.map(upTo(100), hold::pass));
    hold.awaitArrivals(2);
    caller.thread.interrupt();
    assertInstanceOf(InterruptedException.class, caller.failure());
    hold.awaitInterrupts(2);
    assertEquals(List.of(false, false), pool.map(upTo(2), n -> Thread.interrupted()));
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, () -> pool.map(upTo(1), hold::pass));
    pool.close();
    assertEquals(2, hold.arrivals());
  }

  @Test
  void aHeldItemDoesNotIdleTheOtherWorkers() throws Exception {
    WorkerPool pool = pool(2);
    Hold.Caller<?> caller =
        Hold.parkedIn(
            () -> pool.map(upTo(10_000), n -> n == 0 ? hold.pass(n) : started.incrementAndGet()));
    Rig.until(() -> started.get() == 9_999);
    hold.release();
    assertNotNull(caller.get());
  }

  @Test
  void aSlowStretchInsideOneChunkIsSharedOut() throws Exception {
    WorkerPool pool = pool(2);
    int count = 200_000;
    AtomicInteger highest = new AtomicInteger();
    AtomicReference<Thread> slow = new AtomicReference<>();
    CyclicBarrier both = new CyclicBarrier(2);
    // The other worker is busy at first, so that one alone runs its chunks up to their full length.
    Hold other = Hold.occupy(pool, 1);
    Set<Thread> met = ConcurrentHashMap.newKeySet();
    Mapper<Integer, Integer> mapper =
        n -> {
          highest.accumulateAndGet(n, Math::max);
          if (n == count / 2) {
            slow.set(Thread.currentThread());
            other.release();
            Rig.until(() -> highest.get() == count - 1);
            return pool.submit(() -> n).get();
          } else if (slow.get() != null && highest.get() == count - 1 && n < count - 1) {
            return met.add(Thread.currentThread()) ? n + 0 * both.await() : n;
          }
          return n;
        };
    assertEquals(upTo(count), pool.map(upTo(count), mapper));
    assertEquals(2, met.size());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void mapsNestThreeDeep(int workers) throws Exception {
    WorkerPool pool =
        WorkerPool.builder("map")
            .size(workers)
            .capacity(1)
            .whenFull(WhenFull.REJECT)
            .build(rig.system());
    List<List<List<Integer>>> cube =
        pool.map(
            upTo(10), x -> pool.map(upTo(10), y -> pool.map(upTo(10), z -> x * 100 + y * 10 + z)));
    assertEquals(upTo(1_000), cube.stream().flatMap(List::stream).flatMap(List::stream).toList());
  }

  @Test
  void aWaitingWorkerHelpsWithItsOwnItemsOnly() {
    WorkerPool pool = pool(2);
    AtomicBoolean strangerRan = new AtomicBoolean();
    AtomicReference<Thread> waiting = new AtomicReference<>();
    CompletableFuture<List<Integer>> outer =
        pool.submit(
            () -> {
              Thread caller = Thread.currentThread();
              return pool.map(
                  upTo(2),
                  n -> {
                    if (!Thread.currentThread().equals(caller)) {
                      return hold.pass(n);
                    }
                    hold.awaitArrivals(1);
                    pool.execute(() -> strangerRan.set(true));
                    waiting.set(caller);
                    return n;
                  });
            });
    Rig.until(() -> waiting.get() != null && LockSupport.getBlocker(waiting.get()) != null);
    assertFalse(strangerRan.get());
    hold.release();
    assertEquals(upTo(2), outer.join());
  }

  @Test
  void anInnerFailureOrACancelEndsANestedMap() {
    WorkerPool pool = pool(1);
    MapException outer =
        assertThrows(
            MapException.class,
            () -> pool.map(upTo(2), x -> pool.map(upTo(3), y -> y == 2 ? boom() : y)));
    assertEquals(OptionalLong.of(2), ((MapException) outer.getCause()).index());
    Future<?> job = pool.submit(() -> pool.mapAll(upTo(5), hold::pass));
    hold.awaitArrivals(1);
    job.cancel(true);
    pool.close();
    assertEquals(1, hold.arrivals());
  }

  @Test
  void aJobMayStillMapWhileThePoolDrains() {
    WorkerPool pool = pool(2);
    CompletableFuture<List<Integer>> job = pool.submit(() -> pool.map(hold.pass(upTo(9)), n -> n));
    pool.shutdown();
    assertThrows(RejectedExecutionException.class, () -> pool.map(upTo(1), n -> n));
    hold.release();
    assertEquals(upTo(9), job.join());
  }

  @Test
  void aHandlerMayMapWithoutHoldingUpTheScheduler() {
    ActorSystem system = rig.build(builder -> builder.threads(1));
    WorkerPool pool = pool(2);
    ActorRef<Reply<Integer>> one =
        system.spawn(ActorSpec.of(() -> (reply, c) -> reply.complete(1)));
    Mapper<Integer, Integer> asking = n -> n * one.<Integer>ask(r -> r, Rig.PATIENCE).get();
    ActorRef<Reply<List<Integer>>> caller =
        system.spawn(ActorSpec.of(() -> (reply, c) -> reply.complete(pool.map(upTo(5), asking))));
    assertEquals(upTo(5), caller.<List<Integer>>ask(r -> r, Rig.PATIENCE).join());
  }

  @Test
  void mapAllRunsEverythingAndGivesEachOutcome() throws Exception {
    Mapper<Integer, Integer> mapper =
        n -> {
          if (n % 3 == 1) {
            Thread.currentThread().interrupt();
            throw boom;
          }
          return Thread.interrupted() || n == 0 ? null : n;
        };
    List<Result<Integer>> results = pool(2).mapAll(upTo(3_000), mapper);
    assertNull(results.get(0).value());
    for (int n = 1; n < 3_000; n++) {
      Result<Integer> result = results.get(n);
      assertEquals(n % 3 != 1, result.isSuccess());
      assertEquals(
          n % 3 == 1 ? boom : n, result.isSuccess() ? result.value() : result.failure().get());
    }
    assertSame(boom, assertThrows(IllegalStateException.class, results.get(1)::value).getCause());
  }

  @Test
  void aDeadlineEndsAMapWithoutWaitingForItsItemsOrForRoom() {
    WorkerPool pool = WorkerPool.builder("map").size(1).capacity(1).build(rig.system());
    MapOptions brief = MapOptions.defaults().withDeadline(Duration.ofMillis(20));
    // The first holds the worker, the second stays in the queue, the third finds no room.
    for (int call = 0; call < 3; call++) {
      MapException thrown =
          assertThrows(MapException.class, () -> pool.map(upTo(9), brief, hold::stubbornly));
      assertInstanceOf(TimeoutException.class, thrown.getCause());
      assertEquals(OptionalLong.empty(), thrown.index());
    }
    hold.release();
    pool.close();
    assertTrue(hold.arrivals() <= 1);
  }

  @Test
  void mapAllKeepsWhatWasDoneByItsDeadline() throws Exception {
    WorkerPool pool = pool(1);
    List<Result<Integer>> results = List.of();
    // On a busy machine the first item may miss a short deadline.
    for (long millis = 20; results.isEmpty() || !results.get(0).isSuccess(); millis *= 2) {
      MapOptions options = MapOptions.defaults().withDeadline(Duration.ofMillis(millis));
      results = pool.mapAll(upTo(3), options, n -> n == 0 ? n : hold.pass(n));
      assertInstanceOf(TimeoutException.class, results.get(1).failure().get());
      assertInstanceOf(TimeoutException.class, results.get(2).failure().get());
    }
    assertEquals(0, results.get(0).value());
  }

  @Test
  void progressRisesToTheSizeAndItsThrowEndsTheMap() throws Exception {
    WorkerPool pool = pool(3);
    List<Long> seen = new ArrayList<>();
    MapOptions options =
        MapOptions.defaults()
            .withProgress(seen::add)
            .withDeadline(Duration.ofSeconds(Long.MAX_VALUE));
    assertEquals(upTo(5_000), pool.map(upTo(5_000), options, n -> n));
    assertEquals(List.copyOf(new TreeSet<>(seen)), seen);
    assertEquals(5_000, seen.get(seen.size() - 1));
    assertTrue(seen.size() > 10);
    MapOptions broken = options.withProgress(done -> List.of().add(done));
    assertInstanceOf(
        UnsupportedOperationException.class,
        assertThrows(MapException.class, () -> pool.map(upTo(9), broken, n -> n)).getCause());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStopWithNoDrainEndsRunningAndQueuedMaps(boolean byDeadline) {
    WorkerPool pool = pool(1);
    Hold.Caller<?> running = Hold.parkedIn(() -> pool.mapAll(upTo(9), hold::pass));
    hold.awaitArrivals(1);
    Hold.Caller<?> queued = Hold.parkedIn(() -> pool.map(upTo(9), hold::pass));
    Rig.until(() -> pool.queued() == 1);
    if (byDeadline) {
      pool.shutdown(Duration.ZERO);
    } else {
      assertEquals(List.of(), pool.shutdownNow());
    }
    assertInstanceOf(MapException.class, running.failure());
    assertInstanceOf(RejectedExecutionException.class, queued.failure().getCause());
    rig.assertLedger(2);
    assertEquals(1, hold.arrivals());
  }

  @Test
  void aMapWhoseWorkerIsAbandonedEnds() {
    WorkerPool pool = pool(1);
    Hold.Caller<?> caller = Hold.parkedIn(() -> pool.map(upTo(1), hold::stubbornly));
    hold.awaitArrivals(1);
    pool.shutdown(Duration.ZERO);
    assertInstanceOf(TimeoutException.class, caller.failure().getCause());
    hold.release();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 64})
  void resultsAndThreadsDoNotDependOnTheCores(int cores) throws Exception {
    try (Fork fork = Fork.start(List.of("-XX:ActiveProcessorCount=" + cores), AnyCores.class)) {
      assertEquals(0, fork.exitCode(), fork::err);
      List<String> lines = fork.out().lines().toList();
      assertEquals(
          List.of("workers " + cores, "asks 49995000", "map 49995000"), lines.subList(0, 3));
      // The pool, the shared lane and the callbacks, and a few of the JVM's and the system's own.
      assertTrue(Integer.parseInt(lines.get(3)) <= 3 * cores + 16, lines::toString);
    }
  }

  static final class AnyCores {
    record Echo(int number, Reply<Integer> reply) {}

    public static void main(String[] arguments) throws InterruptedException {
      try (ActorSystem system = ActorSystem.create()) {
        WorkerPool pool = WorkerPool.builder("map").build(system);
        ActorSpec<Echo> spec = ActorSpec.of(() -> (echo, c) -> echo.reply.complete(echo.number));
        Pool<Echo> echoes = Pool.create(system, spec, 4, Routing.balanced());
        List<CompletableFuture<Integer>> asks =
            upTo(10_000).stream()
                .map(n -> echoes.<Integer>ask(r -> new Echo(n, r), Rig.PATIENCE))
                .toList();
        List<List<Integer>> rows = pool.map(upTo(100), x -> pool.map(upTo(100), y -> x * 100 + y));
        System.out.println("workers " + pool.size());
        System.out.println("asks " + asks.stream().mapToInt(CompletableFuture::join).sum());
        System.out.println("map " + rows.stream().flatMap(List::stream).mapToInt(n -> n).sum());
        System.out.println(Thread.getAllStackTraces().size());
      }
    }
  }
}
