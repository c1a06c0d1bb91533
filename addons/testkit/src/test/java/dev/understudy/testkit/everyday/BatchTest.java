package dev.understudy.testkit.everyday;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.AskException;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;

class BatchTest extends Cast {
  private record Question(int number, Reply<Integer> reply) {}

  private ActorSpec<Integer> writer(int size, Duration linger) {
    return ActorSpec.batching("writer", size, linger, () -> (batch, context) -> note(batch));
  }

  private static void send(ActorRef<Integer> actor, int from, int to) {
    IntStream.rangeClosed(from, to).forEach(actor::tell);
  }

  @SimulatedTest
  void fullBatchesGoAtOnceAndTheRestAfterTheLinger() {
    send(app.start(writer(3, ofSeconds(1))), 1, 7);
    sim.advance(ofSeconds(5));
    assertEquals(List.of("[1, 2, 3]@0", "[4, 5, 6]@0", "[7]@1000"), log);
    assertLedger(7, 0, 0);
  }

  @SimulatedTest
  void theMessageThatFillsALingeringBatchSendsIt() {
    ActorRef<Integer> actor = app.start(writer(3, HOUR));
    for (int i = 1; i <= 3; i++) {
      actor.tell(i);
      sim.advance(ofMillis(10));
    }
    assertEquals(List.of("[1, 2, 3]@20"), log);
  }

  @SimulatedTest
  void theLingerCountsFromTheFirstMessage() {
    ActorRef<Integer> actor = app.start(writer(100, ofSeconds(1)));
    for (int i = 1; i <= 4; i++) {
      actor.tell(i);
      sim.advance(ofMillis(900));
    }
    assertEquals(List.of("[1, 2]@1000", "[3, 4]@2800"), log);
  }

  @SimulatedTest
  void timeSpentBehindASlowCallCountsAsLinger() {
    BatchActor<Integer> slow =
        (batch, context) -> {
          note(batch);
          sim.spend(ofMillis(400));
        };
    send(app.start(ActorSpec.batching("slow", 2, ofSeconds(1), () -> slow)), 1, 5);
    sim.advance(ofSeconds(5));
    assertEquals(List.of("[1, 2]@0", "[3, 4]@400", "[5]@1000"), log);
  }

  @SimulatedTest
  void aZeroLingerTakesWhatIsThere() {
    send(app.start(writer(3, ZERO)), 1, 5);
    sim.runUntilIdle();
    assertEquals(List.of("[1, 2, 3]@0", "[4, 5]@0"), log);
  }

  @SimulatedTest
  void lingeringMailTakesRoomAndAFullMailboxGoesAtOnce() {
    ActorRef<Integer> actor = app.start(writer(100, HOUR).withCapacity(3));
    send(actor, 1, 2);
    sim.runUntilIdle();
    assertEquals(2, view("writer").backlog());
    actor.tell(3);
    assertEquals(SendResult.FULL, actor.offer(4));
    sim.runUntilIdle();
    assertEquals(List.of("[1, 2, 3]@0"), log);
  }

  @SimulatedTest
  void theOldestIsDroppedAsItWasSent() {
    send(app.start(writer(9, HOUR).withCapacity(2).withOverflow(Overflow.DROP_OLDEST)), 1, 3);
    sim.runUntilIdle();
    assertEquals(List.of("[2, 3]@0"), log);
    assertEquals(1, deadLetters.get(0).message());
    assertLedger(2, 0, 1);
  }

  @SimulatedTest
  void aStopSendsTheBatchAtOnce() {
    ActorRef<Integer> actor = app.start(writer(100, HOUR));
    send(actor, 1, 2);
    sim.runUntilIdle();
    actor.stop();
    sim.runUntilIdle();
    assertEquals(List.of("[1, 2]@0"), log);
  }

  @SimulatedTest
  void aDrainingSiblingDoesNotWaitOutTheLinger() {
    ActorRef<Integer> actor = app.start(writer(100, HOUR).withName("older"));
    CompletableFuture<String> never = new CompletableFuture<>();
    obedient("newer").tell(context -> context.await(never, value -> {}));
    actor.tell(1);
    sim.runUntilIdle();
    app.stop();
    sim.runUntilIdle();
    assertEquals(List.of("[1]@0"), log);
    never.complete("");
  }

  @SimulatedTest
  void aDrainingParentGetsItsAnswerFromALingeringChild() {
    ActorRef<Step> parent = obedient("parent");
    BatchActor<Question> answering =
        (batch, context) -> batch.forEach(question -> question.reply.complete(7));
    parent.tell(
        context ->
            context.await(
                context
                    .spawn(ActorSpec.batching("child", 9, ofSeconds(60), () -> answering))
                    .<Integer>ask(reply -> new Question(0, reply), HOUR),
                this::note));
    sim.runUntilIdle();
    parent.stop();
    sim.runUntilIdle();
    assertEquals(List.of("7@0"), log);
  }

  @SimulatedTest
  void aDeadlineDeadLettersTheMessagesThemselves() {
    ActorRef<Integer> actor = app.start(writer(100, HOUR));
    send(actor, 1, 2);
    actor.stop(ZERO);
    assertLedger(0, 0, 2);
    assertEquals(List.of(1, 2), deadLetters.stream().map(DeadLetter::message).toList());
  }

  @SimulatedTest
  void eachAttemptGetsTheSameBatchInAFreshList() {
    ActorRef<Integer> actor =
        app.start(
            ActorSpec.<Integer>batching(
                    "flaky",
                    5,
                    ZERO,
                    () ->
                        (batch, context) -> {
                          note(batch);
                          batch.clear();
                          if (log.size() < 3) {
                            context.self().tell(10 + log.size());
                            throw new IOException();
                          }
                        })
                .withAttempts(3));
    send(actor, 1, 2);
    sim.runUntilIdle();
    assertEquals(List.of("[1, 2]@0", "[1, 2]@0", "[1, 2]@0", "[11, 12]@0"), log);
    assertEquals(List.of(true, true), failures.stream().map(Failure::willRetry).toList());
    assertTrue(failures.get(0).toString().contains("failed on a batch of java.lang.Integer"));
    assertLedger(4, 0, 0);
  }

  @SimulatedTest
  void aThrowIsOneFailureForThePolicyAndEndsEachMessageOnce() {
    BatchActor<Question> partial =
        (batch, context) -> {
          note(batch.size());
          batch.subList(0, 3).forEach(question -> question.reply.complete(question.number));
          throw new IOException();
        };
    ActorRef<Question> actor =
        Supervisor.create(sim.system(), "strict", Policy.oneForOne().withMaxRestarts(2, HOUR))
            .start(ActorSpec.batching("partial", 10, HOUR, () -> partial).withAttempts(2));
    List<CompletableFuture<Integer>> asks =
        IntStream.range(0, 10)
            .mapToObj(i -> actor.<Integer>ask(reply -> new Question(i, reply), HOUR))
            .toList();
    sim.runUntilIdle();
    assertEquals(List.of("10@0", "10@0"), log);
    assertEquals(List.of(0, 1, 2), asks.stream().limit(3).map(CompletableFuture::join).toList());
    asks.stream()
        .skip(3)
        .forEach(
            ask ->
                assertInstanceOf(IOException.class, failureOf(AskException.class, ask).getCause()));
    assertEquals(
        IntStream.range(0, 10).boxed().toList(),
        failures.stream()
            .filter(failure -> !failure.willRetry())
            .map(failure -> ((Question) failure.message().orElseThrow()).number)
            .toList());
    assertFalse(actor.termination().isDone());
    assertLedger(0, 10, 0);
  }

  @SimulatedTest
  void aBatchThatIsNeverTriedAgainIsDeadLettered() {
    BatchActor<Integer> broken =
        (batch, context) -> {
          throw new IOException();
        };
    ActorRef<Integer> actor =
        app.start(
            ActorSpec.batching("broken", 3, HOUR, () -> broken)
                .withAttempts(2)
                .withRetryBackoff(HOUR, HOUR));
    send(actor, 1, 4);
    sim.runUntilIdle();
    actor.stop(ZERO);
    assertLedger(0, 0, 4);
    assertEquals(List.of(1, 2, 3, 4), deadLetters.stream().map(DeadLetter::message).toList());
  }

  @SimulatedTest
  void expiredAsksMakeNoEmptyBatch() {
    ActorRef<Question> actor =
        app.start(ActorSpec.batching("b", 9, ofSeconds(2), () -> (batch, context) -> note(batch)));
    CompletableFuture<Integer> ask = actor.ask(reply -> new Question(0, reply), ofSeconds(1));
    sim.advance(ofSeconds(3));
    failureOf(TimeoutException.class, ask);
    assertEquals(List.of(), log);
    assertEquals(List.of(DeadLetter.Reason.EXPIRED), reasons());
  }

  @SimulatedTest
  void anAskThatExpiresInTheMiddleIsLeftOut() {
    ActorRef<Integer> actor = app.start(writer(9, ofSeconds(2)));
    actor.tell(1);
    CompletableFuture<Integer> ask = actor.ask(reply -> 2, ofSeconds(1));
    actor.tell(3);
    sim.advance(ofSeconds(3));
    failureOf(TimeoutException.class, ask);
    assertEquals(List.of("[1, 3]@2000"), log);
    assertEquals(List.of(DeadLetter.Reason.EXPIRED), reasons());
    assertLedger(2, 0, 1);
  }

  @SimulatedTest
  void ticksAndPipedResultsJoinAndFillABatch() {
    BatchActor<Integer> ticking =
        (batch, context) -> {
          note(batch);
          if (batch.contains(1)) {
            context.after(ofMillis(20), 5);
            context.pipe(CompletableFuture.completedFuture(4), (value, failure) -> value);
          }
        };
    send(app.start(ActorSpec.batching("ticking", 2, HOUR, () -> ticking)), 1, 2);
    sim.advance(ofSeconds(1));
    assertEquals(List.of("[1, 2]@0", "[4, 5]@20"), log);
    assertLedger(3, 0, 0);
  }

  @SimulatedTest
  void aPoolsWorkersFillOneBatchFromTheSharedQueue() {
    Pool<Integer> pool = Pool.create(app, writer(3, ofSeconds(1)), 4, Routing.balanced());
    for (int i = 1; i <= 7; i++) {
      pool.tell(i);
      sim.advance(ofMillis(10));
    }
    sim.advance(ofSeconds(5));
    pool.tell(8);
    sim.runUntilIdle();
    pool.stop();
    sim.runUntilIdle();
    assertEquals(List.of("[1, 2, 3]@20", "[4, 5, 6]@50", "[7]@1060", "[8]@5070"), log);
    assertTrue(pool.termination().isDone());
    assertLedger(8, 0, 0);
  }

  @SimulatedTest
  void aBatchInAPoolSurvivesTheLossOfTheWorkerThatLingered() {
    Pool<Integer> pool = Pool.create(app, writer(3, ofSeconds(1)), 3, Routing.balanced());
    pool.tell(1);
    sim.runUntilIdle();
    pool.workers().get(0).stop(ZERO);
    pool.workers().get(1).stop(ZERO);
    sim.advance(ofSeconds(2));
    assertEquals(List.of("[1]@1000"), log);
  }

  @SimulatedTest
  void aBatchCanBeStashedAndAwaited() {
    CompletableFuture<String> gate = new CompletableFuture<>();
    BatchActor<Integer> gated =
        (batch, context) -> {
          if (gate.isDone()) {
            note(batch);
          } else {
            context.stash();
            context.await(gate, open -> context.unstashAll());
          }
        };
    send(app.start(ActorSpec.batching("gated", 3, ZERO, () -> gated)), 1, 4);
    sim.advance(ofMillis(5));
    gate.complete("");
    sim.runUntilIdle();
    assertEquals(List.of("[1, 2, 3]@5", "[4]@5"), log);
    assertLedger(4, 0, 0);
  }
}
