package dev.understudy.testkit.everyday;

import static dev.understudy.testkit.Actors.assertMentions;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Reply;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.Failure;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;

class AwaitTest extends Cast {
  private final CompletableFuture<String> stage = new CompletableFuture<>();

  @SimulatedTest
  void nothingElseIsTakenUntilTheLastStepHasReturned() {
    CompletableFuture<String> second = new CompletableFuture<>();
    ActorRef<Step> actor = obedient("actor");
    actor.tell(
        context -> {
          context.after(ofMillis(1), noting("tick"));
          context.await(
              stage,
              first -> {
                note(first);
                context.await(second, this::note);
              });
          note("rest of the call");
        });
    actor.tell(noting("next"));
    sim.advance(ofMillis(10));
    stage.complete("first");
    sim.advance(ofMillis(10));
    assertEquals(0, sim.system().totals().handled());
    assertEquals(Snapshot.State.AWAITING, view("actor").state());
    second.complete("second");
    sim.runUntilIdle();
    assertEquals(List.of("rest of the call@0", "first@10", "second@20", "next@20", "tick@20"), log);
    assertLedger(2, 0, 0);
  }

  @SimulatedTest(seeds = 1)
  void aLongChainOfCompletedStagesNeedsNoStack() {
    obedient("actor").tell(context -> countDown(context, 50_000));
    sim.runUntilIdle();
    assertEquals(List.of("zero@0"), log);
    assertLedger(1, 0, 0);
  }

  private void countDown(Context<Step> context, int left) {
    if (left == 0) {
      note("zero");
    } else {
      context.await(CompletableFuture.completedStage(left - 1), next -> countDown(context, next));
    }
  }

  @SimulatedTest
  void aFailedStageFailsTheHandlerWithItsOwnCauseAndIsTriedAgain() {
    IOException cause = new IOException();
    ActorRef<Step> actor = app.start(Actors.obedient("actor").withAttempts(2));
    CompletableFuture<String> answer =
        ask(actor, reply -> context -> context.await(stage.thenApply(x -> x), reply::complete));
    sim.runUntilIdle();
    stage.completeExceptionally(cause);
    sim.runUntilIdle();
    assertSame(cause, failureOf(AskException.class, answer).getCause());
    assertEquals(List.of(cause, cause), failures.stream().map(Failure::cause).toList());
    assertLedger(0, 1, 0);
  }

  @SimulatedTest
  void aThrowAfterAwaitCancelsTheStep() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(
        context -> {
          context.await(CompletableFuture.completedFuture("step"), this::note);
          throw new IOException();
        });
    actor.tell(noting("next"));
    assertLedger(1, 1, 0);
    assertEquals(List.of("next@0"), log);
  }

  @SimulatedTest
  void aRestartEndsTheAwaitAndFailsItsAskAtOnce() {
    Supervisor group = Supervisor.create(sim.system(), "group", Policy.oneForAll());
    ActorRef<Step> actor = group.start(Actors.obedient("actor"));
    ActorRef<Step> sibling = group.start(Actors.obedient("sibling"));
    CompletableFuture<String> answer =
        ask(actor, reply -> context -> context.await(stage, this::note));
    actor.tell(noting("next"));
    sim.runUntilIdle();
    sibling.tell(CRASH);
    sim.runUntilIdle();
    assertInstanceOf(CancellationException.class, failureOf(AskException.class, answer).getCause());
    stage.complete("step");
    assertLedger(1, 2, 0);
    assertEquals(List.of("next@0"), log);
  }

  @SimulatedTest
  void aChildsFailureReachesAParentThatAwaits() {
    obedient("parent")
        .tell(
            context -> {
              context.spawn(Actors.obedient("child")).tell(CRASH);
              context.await(stage, this::note);
            });
    sim.runUntilIdle();
    assertEquals(1, sim.system().totals().restarts());
    stage.complete("step");
    assertLedger(0, 2, 0);
    assertEquals(List.of(), log);
  }

  @SimulatedTest
  void aChildThatAwaitsForEverDoesNotHoldUpItsParentsRestart() {
    ActorRef<Step> parent = obedient("parent");
    parent.tell(
        context ->
            context.spawn(Actors.obedient("child")).tell(own -> own.await(stage, this::note)));
    parent.tell(CRASH);
    parent.tell(noting("restarted"));
    sim.advance(ofSeconds(5));
    assertEquals(List.of("restarted@1000"), log);
    assertLedger(2, 2, 0);
  }

  @SimulatedTest
  void aDrainWaitsForTheStage() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(context -> context.await(stage, this::note));
    actor.stop();
    sim.advance(HOUR);
    assertFalse(actor.termination().isDone());
    stage.complete("step");
    assertEquals(Exit.Reason.STOPPED, actor.termination().join().reason());
    assertEquals(List.of("step@3600000"), log);
    assertLedger(1, 0, 0);
  }

  @SimulatedTest
  void aDeadlineEndsIt() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(context -> context.await(stage, this::note));
    actor.tell(noting("next"));
    assertFalse(sim.system().shutdown(ofSeconds(1)).isClean());
    assertEquals(Exit.Reason.DEADLINE, actor.termination().join().reason());
    stage.complete("step");
    assertLedger(0, 1, 1);
    assertEquals(List.of(), log);
  }

  @SimulatedTest
  void aStartIsCompleteOnlyAfterItsLastStep() {
    ActorRef<Step> source = obedient("source");
    Step answerLater =
        context ->
            context.await(
                ask(
                    source,
                    reply -> own -> own.after(ofMillis(30), tick -> reply.complete("state"))),
                this::note);
    app.start(startingWith("actor", answerLater)).tell(noting("mail"));
    assertEquals(List.of("state@30"), log);
    assertLedger(2, 0, 0);
  }

  @SimulatedTest
  void aStageThatFailsInOnStartFailsTheStartAndKeepsTheMail() {
    ActorRef<Step> actor =
        app.spawn(
            startingWith(
                "actor",
                context ->
                    context.await(
                        stage.isDone() ? CompletableFuture.completedFuture("again") : stage,
                        this::note)));
    actor.tell(noting("mail"));
    sim.runUntilIdle();
    stage.completeExceptionally(new IOException());
    sim.runUntilIdle();
    actor.tell(CRASH);
    actor.tell(noting("later"));
    assertLedger(2, 1, 0);
    assertEquals(List.of("again@0", "mail@0", "again@0", "later@0"), log);
    assertTrue(failures.get(0).message().isEmpty());
  }

  @SimulatedTest
  void aCycleOfAwaitedAsksFailsAtOnceAndNamesTheActors() {
    ActorRef<Step> a = obedient("a");
    ActorRef<Step> b = obedient("b");
    a.tell(
        first ->
            first.await(
                ask(
                    b,
                    toA ->
                        second ->
                            second.await(ask(a, toB -> own -> toB.complete("")), toA::complete)),
                this::note));
    sim.runUntilIdle();
    assertMentions(failures.get(0).cause(), "deadlock", "/app/a", "/app/b");
    a.tell(noting("a"));
    sim.runUntilIdle();
    assertEquals(List.of("a@0"), log);
  }

  @SimulatedTest
  void awaitingAnAskToItselfFailsAtOnce() {
    obedient("a")
        .tell(
            context ->
                context.await(
                    ask(context.self(), reply -> own -> reply.complete("")).thenApply(x -> x),
                    this::note));
    sim.runUntilIdle();
    assertMentions(failures.get(0).cause(), "deadlock", "/app/a");
    assertLedger(0, 1, 1);
  }

  @SimulatedTest
  void aCycleIsSeenThroughComposedAndMinimalStages() {
    ActorRef<Step> a = obedient("a");
    ActorRef<Step> b = obedient("b");
    Function<Reply<String>, Step> ping = reply -> context -> reply.complete("");
    a.tell(
        context ->
            context.await(
                ask(b, ping).thenCompose(pong -> ask(a, ping)).minimalCompletionStage(),
                this::note));
    sim.runUntilIdle();
    assertMentions(failures.get(0).cause(), "deadlock", "/app/a");
    assertLedger(1, 1, 1);
  }

  @SimulatedTest
  void theAskThatBreaksACycleIsNotRunAndItsFallbackIs() {
    List<ActorRef<Step>> pair = List.of(obedient("a"), obedient("b"));
    for (int i = 0; i < 2; i++) {
      ActorRef<Step> other = pair.get(1 - i);
      Function<Reply<String>, Step> deposit =
          reply ->
              context -> {
                note("deposit");
                reply.complete("done");
              };
      pair.get(i)
          .tell(
              context ->
                  context.await(ask(other, deposit).exceptionally(e -> "refund"), this::note));
    }
    sim.runUntilIdle();
    assertEquals(List.of("deposit@0", "done@0", "refund@0"), log.stream().sorted().toList());
    assertLedger(3, 0, 1);
  }

  @SimulatedTest
  void inACycleWithAPausedSenderThatSenderGoesOn() {
    ActorRef<Step> a = app.start(Actors.obedient("a").withCapacity(1));
    ActorRef<Step> b = obedient("b");
    a.tell(
        context -> {
          b.tell(own -> IntStream.range(0, 3).forEach(i -> a.tell(idle -> {})));
          context.await(ask(b, reply -> own -> reply.complete("answer")), this::note);
        });
    sim.runUntilIdle();
    assertEquals(List.of("answer@0"), log);
    assertLedger(6, 0, 0);
  }

  @SimulatedTest
  void aStepWaitsForTheActorsOwnPause() {
    ActorRef<Step> slow = app.start(Actors.obedient("slow").withCapacity(1));
    slow.tell(context -> context.await(stage, value -> {}));
    sim.runUntilIdle();
    obedient("sender")
        .tell(
            context -> {
              slow.tell(idle -> {});
              slow.tell(idle -> {});
              context.await(CompletableFuture.completedFuture("step"), this::note);
            });
    sim.advance(ofMillis(50));
    stage.complete("");
    sim.runUntilIdle();
    assertEquals(List.of("step@50"), log);
  }

  @SimulatedTest
  void aWorkerThatAwaitsLeavesTheSharedQueueToTheOthers() {
    Pool<Step> pool = Pool.create(app, Actors.obedient("pool"), 2, Routing.balanced());
    pool.tell(context -> context.await(stage, this::note));
    IntStream.range(0, 3).forEach(i -> pool.tell(noting(i)));
    sim.advance(ofMillis(5));
    stage.complete("step");
    assertLedger(4, 0, 0);
    assertEquals(List.of("0@0", "1@0", "2@0", "step@5"), log);
  }
}
