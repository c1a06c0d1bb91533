package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.AskException;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.PoolTest.Step;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ScatterGatherTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Hold hold = new Hold();
  private Pool<Step> pool;

  @BeforeEach
  void createThreeWorkers() {
    pool =
        Pool.create(rig.system(), PoolTest.WORKER.withLane(Lane.blocking()), 3, Routing.balanced());
  }

  /** Has each worker answer with a function of its position. */
  private Function<Reply<Integer>, Step> answer(Mapper<Integer, Integer> answer) {
    return reply -> context -> reply.complete(answer.apply(pool.workers().indexOf(context.self())));
  }

  private static Throwable failure(CompletableFuture<?> future) {
    return assertThrows(ExecutionException.class, future::get).getCause();
  }

  @Test
  void gathersEveryLivingWorkersReplyInOrder() {
    assertEquals(
        Arrays.asList(0, null, 2),
        pool.askAll(answer(n -> n == 1 ? null : n), Rig.PATIENCE).join());
    pool.workers().get(1).stop();
    assertEquals(List.of(0, 2), pool.askAll(answer(n -> n), Rig.PATIENCE).join());
    rig.assertLedger(5);
  }

  @Test
  void oneFailureFailsTheGatherWithoutWaitingForTheOthers() {
    Throwable thrown =
        failure(pool.askAll(answer(n -> n == 2 ? 1 / (n - 2) : hold.pass(n)), Duration.ofHours(1)));
    assertInstanceOf(ArithmeticException.class, thrown.getCause());
    hold.release();
    rig.assertLedger(3);
  }

  @Test
  void theFirstGoodReplyWinsOverAFailureAndASlowWorker() {
    assertEquals(1, pool.askFirst(answer(n -> n == 2 ? hold.pass(n) : 1 / n), Rig.PATIENCE).join());
    hold.release();
    rig.assertLedger(3);
  }

  @Test
  void failsWhenNoReplyIsGoodOrInTimeOrThePoolHasStopped() {
    Throwable thrown = failure(pool.askFirst(answer(n -> 1 / (n / 3)), Duration.ofHours(1)));
    assertInstanceOf(ArithmeticException.class, thrown.getCause());
    Duration brief = Duration.ofMillis(20);
    assertInstanceOf(TimeoutException.class, failure(pool.askAll(answer(hold::pass), brief)));
    assertInstanceOf(TimeoutException.class, failure(pool.askFirst(answer(hold::pass), brief)));
    hold.release();
    rig.assertLedger(9);
    assertInstanceOf(AskException.class, failure(pool.askAll(answer(n -> n), Duration.ofHours(1))));
  }

  @Test
  void cancellingKeepsQueuedRequestsFromRunning() {
    pool.workers().forEach(worker -> worker.tell(context -> hold.run()));
    assertTrue(pool.askAll(answer(n -> n), Rig.PATIENCE).cancel(false));
    hold.release();
    rig.assertLedger(6);
    assertEquals(3, rig.events.deadLetters().size());
  }

  @Test
  void isDoneAsSoonAsTheDecidingReplyIsGiven() {
    List<Reply<Integer>> replies = new ArrayList<>();
    Function<Reply<Integer>, Step> keep =
        reply -> {
          replies.add(reply);
          return context -> {};
        };
    CompletableFuture<List<Integer>> all = pool.askAll(keep, Rig.PATIENCE);
    CompletableFuture<Integer> first = pool.askFirst(keep, Rig.PATIENCE);
    replies.forEach(reply -> reply.complete(replies.indexOf(reply)));
    assertEquals(List.of(0, 1, 2), all.getNow(List.of()));
    assertEquals(3, first.getNow(-1));
    rig.assertLedger(6);
  }

  @Test
  void workerThatWaitsForAllOfItsPoolIsToldOfTheDeadlock() {
    CompletableFuture<CompletionException> refusal = new CompletableFuture<>();
    pool.workers()
        .get(2)
        .tell(
            context ->
                refusal.complete(
                    assertThrows(
                        CompletionException.class,
                        pool.askAll(answer(n -> n), Duration.ofHours(1))::join)));
    assertInstanceOf(IllegalStateException.class, refusal.join().getCause());
    assertTrue(refusal.join().getMessage().contains("deadlock"));
    rig.assertLedger(4);
  }

  @Test
  void workerMayWaitForTheFirstOfItsPool() {
    CompletableFuture<Integer> first = new CompletableFuture<>();
    pool.workers()
        .get(0)
        .tell(context -> first.complete(pool.askFirst(answer(n -> n), Rig.PATIENCE).join()));
    assertTrue(first.join() > 0);
    rig.assertLedger(4);
  }
}
