package dev.understudy.blocking;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Rig;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.MDC;

class OffloadTest extends WithSystem {
  private final Offloader offloader = new Offloader();
  private final ExecutorService executor = Executors.newCachedThreadPool();

  @AfterEach
  void stopExecutor() {
    executor.shutdown();
  }

  private void install(boolean onLane, int limit) {
    if (onLane) {
      offloader.install(system, Lane.blocking(), limit);
    } else {
      offloader.install(() -> system, executor, limit);
    }
  }

  @Test
  void byDefaultWorkRunsOnTheCallerUnderItsName() {
    assertSame(Thread.currentThread(), offloader.submit("a", Thread::currentThread).getNow(null));
    assertEquals("resize", offloader.submit("resize", () -> MDC.get("offload")).getNow(null));
    assertNull(MDC.get("offload"));
    Thread.currentThread().interrupt();
    Future<?> interrupted = offloader.submit("a", this::hold);
    assertTrue(Thread.interrupted());
    assertInstanceOf(InterruptedException.class, causeOf(interrupted));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theLimitIsReachedAndNotPassed(boolean onLane) throws Exception {
    install(onLane, 3);
    AtomicInteger running = new AtomicInteger();
    CyclicBarrier three = new CyclicBarrier(3);
    Callable<Integer> work =
        () -> {
          int now = running.incrementAndGet();
          three.await();
          running.decrementAndGet();
          return now;
        };
    List<CompletableFuture<Integer>> results =
        Stream.generate(() -> offloader.submit("meet", work)).limit(300).toList();
    assertEquals(3, results.stream().mapToInt(CompletableFuture::join).max().orElseThrow());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void slowWorkHoldsUpNoOtherAndFailuresFreeTheirPlace(boolean onLane) throws Exception {
    install(onLane, 2);
    Future<Boolean> slow = offloader.submit("slow", this::hold);
    Error thrown = new StackOverflowError();
    for (int i = 0; i < 5; i++) {
      Future<?> failing =
          offloader.submit(
              "bad",
              () -> {
                throw thrown;
              });
      assertSame(thrown, causeOf(failing));
    }
    assertEquals("quick", offloader.submit("quick", () -> MDC.get("offload")).get());
    assertFalse(slow.isDone());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void cancelledWorkIsNotRunAndNestedWorkNeedsNoPlace(boolean onLane) throws Exception {
    install(onLane, 1);
    Future<?> unused = offloader.submit("slow", this::hold);
    AtomicInteger runs = new AtomicInteger();
    List<Future<?>> queued =
        List.of(
            offloader.submit("next", runs::incrementAndGet),
            offloader.submit("later", runs::incrementAndGet));
    entered.await();
    queued.forEach(future -> assertTrue(future.cancel(false)));
    release.countDown();
    assertEquals(0, offloader.submit("out", () -> offloader.submit("in", runs::get).get()).get());
  }

  @Test
  void refusalByTheExecutorFailsThatWorkAlone() throws Exception {
    AtomicBoolean refuse = new AtomicBoolean(true);
    Executor moody =
        work -> {
          if (refuse.getAndSet(false)) {
            throw new RejectedExecutionException();
          }
          executor.execute(work);
        };
    offloader.install(() -> system, moody, 1);
    assertInstanceOf(RejectedExecutionException.class, causeOf(offloader.submit("a", () -> 1)));
    assertEquals(2, offloader.submit("b", () -> 2).get());
  }

  @Test
  void laneThatRefusesLeavesNoFuturePending() {
    executor.shutdown();
    offloader.install(system, Lane.of(executor), 1);
    Stream.generate(() -> offloader.submit("a", () -> 1))
        .limit(5)
        .toList()
        .forEach(future -> assertNotNull(causeOf(future)));
  }

  @Test
  void closingTheParentFinishesQueuedWorkAndEndsTheInstall() {
    install(true, 2);
    List<CompletableFuture<Integer>> results =
        Stream.generate(() -> offloader.submit("a", () -> 1)).limit(500).toList();
    system.close();
    assertEquals(500, results.stream().mapToInt(result -> result.getNow(0)).sum());
    assertSame(Thread.currentThread(), offloader.submit("late", Thread::currentThread).join());
  }

  @Test
  void aClosedSystemIsLetGoAndAnotherMayBeInstalled() {
    WeakReference<ActorSystem> first = installUseAndClose();
    Rig.until(
        () -> {
          System.gc();
          return first.refersTo(null);
        });
    WeakReference<ActorSystem> unused = installUseAndClose();
    install(true, 1);
  }

  private WeakReference<ActorSystem> installUseAndClose() {
    try (ActorSystem own = ActorSystem.create()) {
      offloader.install(own, Lane.blocking(), 1);
      assertNotSame(Thread.currentThread(), offloader.submit("a", Thread::currentThread).join());
      return new WeakReference<>(own);
    }
  }

  @Test
  void anInstallOnAnExecutorThatWasShutDownIsReplacedWithItsSystem() {
    ActorSystem own = rig.build(builder -> builder);
    offloader.install(() -> own, executor, 1);
    executor.shutdown();
    assertInstanceOf(RejectedExecutionException.class, causeOf(offloader.submit("a", () -> 1)));
    install(true, 1);
    assertEquals(2, offloader.submit("b", () -> 2).join());
    Rig.until(() -> own.snapshot().state() == Snapshot.State.ENDED);
  }

  @Test
  void secondInstallIsAnErrorButARefusedOneDoesNotCount() {
    assertThrows(IllegalArgumentException.class, () -> install(true, 0));
    assertThrows(IllegalArgumentException.class, () -> offloader.submit(" ", () -> 1));
    install(true, 1);
    assertNotNull(assertThrows(IllegalStateException.class, () -> install(false, 1)).getCause());
  }
}
