package dev.understudy.pool;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Reply;
import dev.understudy.blocking.BlockingHandle;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.tree.Nodes;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What must not wait for other people's callbacks, which here never return. */
class PendingCallbacksTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();
  private final ActorSystem system = rig.build(builder -> builder.maxBlockingThreads(4));

  @AfterEach
  void release() {
    hold.release();
  }

  private void flood(Executor callbacks) {
    for (int i = 0; i < 2_000; i++) {
      callbacks.execute(() -> hold.stubbornly(true));
    }
  }

  private void flood() {
    flood(Nodes.behind(system).termination().defaultExecutor());
  }

  /** Whoever waits for room behind callbacks that stand still gets it by raising their bound. */
  private void assertNobodyWaited() {
    assertTrue(Nodes.behind(system).services().waits().callbacksAreBehind());
  }

  @Test
  void callsThatHandOutNoOpenFuture() throws Exception {
    WorkerPool pool = WorkerPool.create(system, "jobs", 1);
    List<Callable<Integer>> jobs = List.of(() -> 1);
    flood();

    assertEquals(1, pool.invokeAll(jobs, 1, DAYS).get(0).get());
    assertEquals(1, pool.invokeAny(jobs));
    assertEquals(List.of(1), pool.map(jobs, Callable::call));
    assertEquals(List.of(1), pool.mapStream(Stream.of(1), 1, item -> item).toList());
    assertNobodyWaited();
  }

  @Test
  void theJdksDelayThread() throws Exception {
    WorkerPool pool = WorkerPool.create(system, "jobs", 1);
    flood();
    CompletableFuture<Integer> late = new CompletableFuture<>();
    CompletableFuture<Integer> retried = late.exceptionallyCompose(e -> pool.submit(() -> 1));
    CompletableFuture<Integer> unused = late.orTimeout(1, MILLISECONDS);

    Rig.until(() -> late.isDone() && system.totals().handled() > 0);
    assertNobodyWaited();
    hold.release();
    assertEquals(1, retried.get());
  }

  @Test
  void theAsksOfAScatterThatHasBegun() throws Exception {
    ActorSpec<Reply<Integer>> echo =
        ActorSpec.of("echo", () -> (reply, context) -> reply.complete(1));
    Pool<Reply<Integer>> pool = Pool.create(system, echo, 3, Routing.roundRobin());
    AtomicBoolean flooded = new AtomicBoolean();
    CompletableFuture<List<Integer>> all =
        pool.askAll(
            reply -> {
              if (!flooded.getAndSet(true)) {
                flood();
              }
              return reply;
            },
            Rig.PATIENCE);

    assertEquals(List.of(1, 1, 1), all.get());
    assertNobodyWaited();
  }

  @Test
  void anObjectThatIsTakenBack() throws Exception {
    Object object = new Object();
    BlockingHandle<Object> handle = BlockingHandle.create(system, "handle", object);
    Hold call = new Hold();
    CompletableFuture<Object> unused = handle.call(call::pass);
    flood();
    CompletableFuture<Object> back = handle.takeBack();
    call.release();

    assertSame(object, back.get());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theCloseOfAPoolWithItsOwnSystemPastADeadline(boolean now) {
    WorkerPool pool = WorkerPool.create("own", 1);
    pool.termination().defaultExecutor().execute(() -> hold.stubbornly(true));
    hold.awaitArrivals(1);
    if (now) {
      assertEquals(List.of(), pool.shutdownNow());
    } else {
      pool.shutdown(Duration.ofMillis(10));
    }

    pool.close();
    assertTrue(pool.isTerminated());
  }
}
