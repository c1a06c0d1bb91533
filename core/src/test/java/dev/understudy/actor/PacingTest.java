package dev.understudy.actor;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.waiting.Hindrance;
import dev.understudy.runtime.waiting.WaitGraph;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Batches, awaits and rate limits on real threads. The test kit's module has their timing. */
class PacingTest {
  @RegisterExtension final Rig rig = new Rig();

  private static ActorSpec<CompletableFuture<?>> awaiting() {
    return ActorSpec.of(() -> (stage, context) -> context.await(stage, value -> {}));
  }

  @Test
  void waitingHoldsNoThread() {
    ActorSystem system = rig.build(builder -> builder.threads(1).maxBlockingThreads(1));
    CompletableFuture<String> stage = new CompletableFuture<>();
    RateLimit limit = RateLimit.of(1, Stage.HOUR);
    for (int i = 0; i < 100; i++) {
      system.spawn(awaiting()).tell(stage);
      system.spawn(awaiting().withRateLimit(limit)).tell(stage);
    }
    ActorRef<Reply<String>> other =
        system.spawn(ActorSpec.handling("other", (Reply<String> reply) -> reply.complete("here")));
    assertEquals("here", other.<String>ask(reply -> reply, Rig.PATIENCE).join());
    system.shutdown(Duration.ZERO);
    rig.assertLedger(201);
  }

  @Test
  void batchesOfConcurrentSendersAreFullAndInOrder() {
    int each = 20_000;
    int[] next = new int[4];
    List<Integer> odd = new ArrayList<>();
    BatchActor<int[]> checker =
        (batch, context) -> {
          if (batch.size() != 50) {
            odd.add(batch.size());
          }
          batch.forEach(message -> assertEquals(next[message[0]]++, message[1]));
        };
    ActorRef<int[]> actor =
        rig.system()
            .spawn(ActorSpec.batching("checker", 50, Stage.HOUR, () -> checker).withCapacity(64));
    for (int i = 0; i < next.length; i++) {
      int sender = i;
      Stage.Errand<Boolean> unused =
          Stage.Errand.start(
              () -> IntStream.range(0, each).allMatch(n -> actor.tell(new int[] {sender, n})));
    }
    Rig.until(() -> rig.system().totals().handled() == 4L * each);
    rig.assertLedger(4L * each);
    assertEquals(List.of(), odd);
  }

  @Test
  void aRateLimitOnTheRealClockIsNeverAhead() {
    long began = System.nanoTime();
    long[] calls = {0};
    ActorRef<Integer> actor =
        rig.system()
            .spawn(
                ActorSpec.handling(
                        "limited",
                        (Integer n) ->
                            assertTrue(System.nanoTime() - began >= calls[0]++ / 100 * 10_000_000))
                    .withRateLimit(RateLimit.of(100, Duration.ofMillis(10))));
    IntStream.range(0, 3_000).forEach(actor::tell);
    rig.assertLedger(3_000);
    assertEquals(3_000, rig.system().totals().handled());
  }

  @Test
  void sendersAreNotLetIntoAMailboxThatWaitsForItsRateLimit() {
    ActorCell<String> actor =
        (ActorCell<String>)
            rig.system()
                .spawn(
                    ActorSpec.handling("limited", (String message) -> {})
                        .withRateLimit(RateLimit.of(1, Stage.HOUR)));
    actor.tell("");
    actor.tell("");
    Rig.until(() -> WaitGraph.hindranceOf(actor) == Hindrance.NONE);
  }

  @Test
  void aCloseThatWaitsSaysForWhat() {
    RateLimit limit = RateLimit.of(1, Stage.HOUR);
    for (String reason : List.of("awaiting a stage", "rate-limited")) {
      ActorCell<CompletableFuture<?>> actor =
          (ActorCell<CompletableFuture<?>>) rig.system().spawn(awaiting().withRateLimit(limit));
      actor.tell(new CompletableFuture<>());
      actor.stop();
      Rig.until(() -> actor.services().watchdog().describe(actor).endsWith(reason));
    }
  }

  @Test
  void aSenderThatTheAwaitedStageDependsOnIsLetIn() {
    ActorSystem system = rig.build(builder -> builder.patience(Duration.ofMillis(20)));
    CompletableFuture<String> stage = new CompletableFuture<>();
    ActorRef<CompletableFuture<?>> actor = system.spawn(awaiting().withCapacity(1));
    IntStream.range(0, 10).forEach(i -> actor.tell(stage));
    stage.complete("");
    rig.assertLedger(10);
  }

  @Test
  void manyActorsCanAwaitOneAsk() {
    CompletableFuture<Reply<String>> kept = new CompletableFuture<>();
    CompletableFuture<String> answer =
        rig.system()
            .spawn(ActorSpec.<Reply<String>>handling("source", kept::complete))
            .ask(reply -> reply, Stage.HOUR);
    List<ActorCell<?>> all = new ArrayList<>();
    for (int i = 0; i < 30_000; i++) {
      ActorRef<CompletableFuture<?>> actor = rig.system().spawn(awaiting());
      actor.tell(answer);
      all.add((ActorCell<?>) actor);
    }
    Rig.until(() -> all.stream().allMatch(ActorCell::isAwaiting));
    kept.join().complete("");
    rig.assertLedger(30_001);
    assertEquals(30_001, rig.system().totals().handled());
  }

  @Test
  void aBatchIsWhatWasQueuedAndNotWhatWaitingSendersAdd() {
    CompletableFuture<String> go = new CompletableFuture<>();
    List<Integer> sizes = new ArrayList<>();
    BatchActor<Integer> counter =
        (batch, context) -> {
          sizes.add(batch.size());
          context.await(go, value -> {});
        };
    ActorCell<Integer> actor =
        (ActorCell<Integer>)
            rig.system()
                .spawn(
                    ActorSpec.batching("counter", Integer.MAX_VALUE, Duration.ZERO, () -> counter)
                        .withCapacity(2));
    actor.tell(0);
    Rig.until(actor::isAwaiting);
    List.of(1, 2).forEach(actor::tell);
    Stage.Errand<Boolean> waiting = Stage.Errand.waitingForRoom(() -> actor.tell(3));
    go.complete("");
    Rig.until(waiting::isDone);
    rig.assertLedger(4);
    assertEquals(List.of(1, 2, 1), sizes);
  }

  @Test
  void aStepHasTheHandlersTimeout() {
    ActorRef<Reply<String>> actor =
        rig.system()
            .spawn(
                ActorSpec.<Reply<String>>of(
                        () ->
                            (reply, context) ->
                                context.await(
                                    CompletableFuture.completedFuture(0),
                                    zero -> new CountDownLatch(1).await()))
                    .withHandlerTimeout(Duration.ofMillis(200)));
    AskException failure =
        Stage.failureOf(AskException.class, actor.<String>ask(reply -> reply, Stage.HOUR));
    assertTrue(failure.getCause() instanceof TimeoutException);
    rig.assertLedger(1);
  }

  @Test
  void aBatchThatIsAbandonedAfterStashingAndAwaitingEndsOnce() {
    CompletableFuture<String> entered = new CompletableFuture<>();
    CompletableFuture<String> release = new CompletableFuture<>();
    BatchActor<Integer> stuck =
        (batch, context) -> {
          context.stash();
          context.await(release, value -> {});
          entered.complete("");
          release.join();
        };
    ActorRef<Integer> actor =
        rig.system().spawn(ActorSpec.batching("stuck", 3, Stage.HOUR, () -> stuck));
    IntStream.range(0, 4).forEach(actor::tell);
    entered.join();
    assertFalse(rig.system().shutdown(Duration.ZERO).isClean());
    release.complete("");
    rig.assertLedger(4);
    assertEquals(3, rig.system().totals().failed());
  }

  @Test
  void aStageAndALimitThatLiveOnKeepNothingAlive() {
    CompletableFuture<String> never = new CompletableFuture<>();
    RateLimit limit = RateLimit.of(1, Stage.HOUR);
    WeakReference<ActorSystem> ended = endedSystem(never, limit);
    Rig.until(
        () -> {
          System.gc();
          return ended.get() == null;
        });
    assertNull(never.getNow(null));
    assertEquals("1 in PT1H", limit.toString());
  }

  private static WeakReference<ActorSystem> endedSystem(
      CompletableFuture<?> stage, RateLimit limit) {
    ActorSystem system = ActorSystem.create();
    ActorCell<CompletableFuture<?>> first =
        (ActorCell<CompletableFuture<?>>) system.spawn(awaiting().withRateLimit(limit));
    first.tell(stage);
    Rig.until(first::isAwaiting);
    ActorCell<CompletableFuture<?>> second =
        (ActorCell<CompletableFuture<?>>) system.spawn(awaiting().withRateLimit(limit));
    second.tell(stage);
    Rig.until(second::isRateLimited);
    system.shutdown(Duration.ZERO);
    return new WeakReference<>(system);
  }
}
