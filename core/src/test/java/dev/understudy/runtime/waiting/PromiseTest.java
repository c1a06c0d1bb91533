package dev.understudy.runtime.waiting;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.tree.Nodes;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PromiseTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Waits waits = waitsOf(rig.system());

  private static Waits waitsOf(ActorSystem system) {
    return Nodes.behind(system).services().waits();
  }

  private Promise<Integer> promise() {
    return new Promise<>(waits, null);
  }

  /** Returns what the call gives, on a thread that is parked in it when this returns. */
  private static <T> CompletableFuture<T> parkedIn(Supplier<T> call) {
    AtomicReference<Thread> thread = new AtomicReference<>();
    CompletableFuture<T> result =
        CompletableFuture.supplyAsync(call, work -> thread.set(new Thread(work)));
    thread.get().setDaemon(true);
    thread.get().start();
    Rig.until(() -> LockSupport.getBlocker(thread.get()) instanceof Wait);
    return result;
  }

  @Test
  void everyWayOfCompletingWakesWaitersOnThePromiseAndOnItsStages() throws Exception {
    List<Consumer<Promise<Integer>>> ways =
        List.of(
            promise -> promise.fulfil(1),
            promise -> promise.fail(new IOException()),
            promise -> promise.complete(1),
            promise -> promise.completeExceptionally(new IOException()),
            promise -> promise.cancel(true),
            promise -> promise.obtrudeValue(1),
            promise -> promise.obtrudeException(new IOException()),
            promise -> assertSame(promise, promise.completeAsync(() -> 1)),
            promise -> assertSame(promise, promise.orTimeout(1, TimeUnit.MILLISECONDS)));
    for (Consumer<Promise<Integer>> way : ways) {
      for (boolean onStage : new boolean[] {false, true}) {
        Promise<Integer> promise = promise();
        CompletableFuture<Integer> awaited = onStage ? promise.thenApply(x -> x) : promise;
        CompletableFuture<Boolean> failed = parkedIn(awaited::join).handle((x, e) -> e != null);
        way.accept(promise);
        assertEquals(failed.get(30, TimeUnit.SECONDS), promise.isCompletedExceptionally());
      }
    }
  }

  @Test
  void slowChainedCodeDoesNotHoldUpAWaiter() throws Exception {
    for (boolean onStage : new boolean[] {false, true}) {
      Promise<Integer> promise = promise();
      CompletableFuture<Integer> awaited = onStage ? promise.thenApply(x -> x) : promise;
      CompletableFuture<Integer> waiter = parkedIn(awaited::join);
      CompletableFuture<Integer> chained = awaited.thenApply(x -> waiter.join());
      promise.fulfil(1);
      assertEquals(1, chained.get(30, TimeUnit.SECONDS));
    }
  }

  @Test
  void getIsInterruptibleAndJoinKeepsTheFlag() throws Exception {
    Promise<Integer> promise = promise();
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, promise::get);
    assertThrows(TimeoutException.class, () -> promise.get(1, TimeUnit.MILLISECONDS));
    assertThrows(TimeoutException.class, () -> promise.get(Long.MIN_VALUE, TimeUnit.DAYS));
    CompletableFuture<Boolean> kept =
        parkedIn(
            () -> {
              Thread.currentThread().interrupt();
              return promise.join() == 1 && Thread.interrupted();
            });
    promise.fulfil(1);
    assertTrue(kept.get(30, TimeUnit.SECONDS));
  }

  @Test
  void cancelRacingWithAResultLeavesItDoneWithOneOutcome() throws Exception {
    for (int round = 0; round < 3_000; round++) {
      Promise<Integer> promise = promise();
      CompletableFuture<Boolean> failed = promise.handle((value, failure) -> failure != null);
      CompletableFuture<Boolean> fulfilled =
          CompletableFuture.supplyAsync(() -> promise.fulfil(1), promise.defaultExecutor());
      boolean unused = Spinner.spin(promise::isSettled, round * 10L);
      boolean cancelled = promise.cancel(false);
      assertTrue(promise.isDone());
      assertEquals(cancelled, !fulfilled.get());
      assertEquals(cancelled, failed.get());
    }
  }
}
