package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.BeforeEach;

/** How long a drain waits for its pipes, and what becomes of those that it does not wait for. */
class PipeDrainTest {
  private final List<Object> results = new ArrayList<>();
  private final CompletableFuture<String> source = new CompletableFuture<>();
  private Simulation sim;
  private ActorRef<Step> older;

  @BeforeEach
  void startOlderSibling(Simulation sim) {
    this.sim = sim;
    older = sim.spawn(obedient("older"));
  }

  private void pipe(Context<Step> context, CompletionStage<?> stage) {
    context.pipe(stage, (value, failure) -> next -> results.add(value == null ? failure : value));
  }

  /** Returns a future that the library knows nothing of. It takes two messages. */
  private CompletableFuture<String> foreign(Duration delay) {
    CompletableFuture<String> future = new CompletableFuture<>();
    older.tell(context -> context.after(delay, later -> future.complete("done")));
    return future;
  }

  private void assertClosesAfter(Duration time) {
    sim.runUntilIdle();
    Duration before = sim.elapsed();
    sim.system().close();
    assertEquals(time, sim.elapsed().minus(before));
  }

  private void repeat(Context<Step> context, Duration each, int times) {
    if (times > 0) {
      context.pipe(
          each.isZero() ? CompletableFuture.completedFuture("done") : foreign(each),
          (value, failure) ->
              next -> {
                results.add(value);
                repeat(next, each, times - 1);
              });
    }
  }

  @SimulatedTest
  void slowStepsThatAreOpenedWhileDrainingAreAllTaken() {
    sim.spawn(obedient("actor")).tell(context -> repeat(context, ofSeconds(20), 5));
    assertClosesAfter(ofSeconds(100));
    assertLedger(sim, 11, 0, 0);
  }

  @SimulatedTest
  void manyQuickStepsAreAllTaken() {
    sim.spawn(obedient("actor")).tell(context -> repeat(context, ofMillis(1), 200));
    assertClosesAfter(ofMillis(200));
    assertLedger(sim, 401, 0, 0);
  }

  @SimulatedTest
  void pollersThatPipeAgainAreCutOffTogether() {
    for (int i = 0; i < 3; i++) {
      sim.spawn(obedient("poller" + i))
          .tell(context -> repeat(context, ofSeconds(1), Integer.MAX_VALUE));
    }
    assertClosesAfter(ofSeconds(9));
  }

  @SimulatedTest(seeds = 1)
  void loopOfPipesThatTakesNoTimeEnds() {
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(
        context -> {
          actor.stop();
          repeat(context, Duration.ZERO, Integer.MAX_VALUE);
        });
    assertEquals("done", sim.expectDeadLetter(Reason.ENDED).message());
    assertLedger(sim, 10_001, 0, 1);
  }

  @SimulatedTest
  void stagesThatNeverCompleteShareOnePatienceAndAreReported() {
    for (int i = 0; i < 3; i++) {
      sim.spawn(obedient("actor" + i)).tell(context -> pipe(context, source));
    }
    sim.advance(ofHours(1));
    assertClosesAfter(ofSeconds(30));
    DeadLetter letter = sim.expectDeadLetter(Reason.CLOSED);
    assertTrue(letter.wasPending());
    assertInstanceOf(CancellationException.class, letter.message());
    source.complete("too late to count again");
    assertLedger(sim, 3, 0, 3);
  }

  @SimulatedTest
  void stopTimeoutLengthensThePatience() {
    sim.spawn(obedient("actor").withStopTimeout(ofHours(1)))
        .tell(context -> pipe(context, foreign(ofMinutes(10))));
    assertClosesAfter(ofMinutes(10));
    assertEquals(List.of("done"), results);
  }

  @SimulatedTest
  void askThatIsQueuedIsAwaitedPastThePatience() {
    Policy slow = Policy.oneForOne().withBackoff(ofMinutes(5), ofMinutes(5));
    ActorRef<Step> store = Supervisor.create(sim.system(), "app", slow).start(obedient("store"));
    sim.crash(store, new IOException());
    sim.runUntilIdle();
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(context -> pipe(context, store.ask(r -> in -> r.complete("done"), ofHours(1))));
    actor.stop();
    sim.advance(ofMinutes(1));
    assertTrue(
        sim.system()
            .snapshot()
            .toString()
            .contains("actor: stopping on /app/store, awaits 1 piped result,"));
    assertEquals(Exit.Reason.STOPPED, actor.termination().join().reason());
    assertLedger(sim, 3, 0, 0);
  }

  @SimulatedTest
  void askThatIsKeptUnansweredGetsOnlyThePatience() {
    sim.spawn(obedient("actor"))
        .tell(context -> pipe(context, older.ask(reply -> kept -> {}, ofHours(1))));
    assertClosesAfter(ofSeconds(30));
    sim.expectDeadLetter(Reason.CLOSED);
    assertLedger(sim, 2, 0, 1);
  }

  @SimulatedTest
  void askOfItselfFailsAtOnce() {
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(context -> pipe(context, actor.ask(reply -> again -> {}, ofHours(1))));
    actor.stop();
    assertClosesAfter(Duration.ZERO);
    sim.expectDeadLetter(Reason.CLOSED);
    assertLedger(sim, 2, 0, 1);
  }

  @SimulatedTest
  void terminationsThatComeAfterItsOwnAreNotAwaited() {
    Pool<Step> pool = Pool.create(sim.system(), obedient("pool"), 2, Routing.roundRobin());
    pool.workers()
        .get(0)
        .tell(
            context -> {
              pipe(context, older.termination().thenApply(Exit::reason));
              pipe(context, pool.termination());
              pipe(context, context.self().termination());
              pipe(context, context.spawn(obedient("child")).termination());
            });
    sim.allowDeadLetters();
    assertClosesAfter(Duration.ZERO);
    assertLedger(sim, 1, 0, 4);
  }

  @SimulatedTest
  void terminationOfAChildThatIsStoppingIsAwaited() {
    sim.spawn(obedient("actor"))
        .tell(
            context -> {
              ActorRef<Step> child = context.spawn(obedient("child"));
              child.tell(inner -> pipe(inner, foreign(ofSeconds(3))));
              child.stop();
              pipe(context, child.termination().thenApply(Exit::reason));
            });
    assertClosesAfter(ofSeconds(3));
    assertEquals(List.of("done", Exit.Reason.STOPPED), results);
  }

  @SimulatedTest
  void childsAskOfItsParentDoesNotHoldUpThatParentsRestart() {
    ActorRef<Step> parent =
        Supervisor.create(sim.system(), "app", Policy.oneForOne()).start(obedient("parent"));
    parent.tell(
        context -> {
          context
              .spawn(obedient("child"))
              .tell(inner -> pipe(inner, parent.ask(r -> in -> r.complete("done"), ofHours(1))));
          throw new IOException();
        });
    sim.runUntilIdle();
    assertEquals(1, sim.system().totals().restarts());
    sim.expectFailure(IOException.class);
    assertEquals("done", sim.expectDeadLetter(Reason.CLOSED).message());
    assertLedger(sim, 2, 1, 1);
  }

  @SimulatedTest
  void deadlineEndsTheWaitAndTheReportCountsThePipe() {
    sim.spawn(obedient("actor")).tell(context -> pipe(context, source));
    assertEquals(1, sim.system().shutdown(ofSeconds(1)).deadLettered());
    assertTrue(sim.expectDeadLetter(Reason.DEADLINE).wasPending());
    source.complete("late");
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void failureEndsTheWaitAndTheDeadLetterHoldsTheResult() {
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(context -> pipe(context, source));
    actor.stop();
    sim.runUntilIdle();
    sim.crash(actor, new IOException());
    sim.runUntilIdle();
    assertTrue(actor.termination().isDone());
    source.complete("late");
    DeadLetter letter = sim.expectDeadLetter(Reason.CLOSED);
    assertEquals("late", letter.message());
    assertFalse(letter.wasPending());
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void pipeOfAReplacedInstanceIsReportedThoughItNeverCompletes() {
    ActorRef<Step> actor =
        Supervisor.create(sim.system(), "app", Policy.oneForOne()).start(obedient("actor"));
    actor.tell(context -> pipe(context, source));
    sim.runUntilIdle();
    sim.crash(actor, new IOException());
    sim.advance(ofMinutes(1));
    assertTrue(sim.expectDeadLetter(Reason.RESTARTED).wasPending());
    assertClosesAfter(Duration.ZERO);
    assertLedger(sim, 1, 0, 1);
  }

  @SimulatedTest
  void stopTimeoutLiftsTheLimitOnAChain() {
    sim.spawn(obedient("writer").withStopTimeout(ofHours(1)))
        .tell(context -> repeat(context, ofSeconds(1), 50));
    assertClosesAfter(ofSeconds(50));
    assertLedger(sim, 101, 0, 0);
  }

  @SimulatedTest
  void pipeThatNeverCompletesLeavesHalfOfADeadlineToOlderActors() {
    sim.spawn(obedient("poller")).tell(context -> pipe(context, source));
    sim.runUntilIdle();
    assertEquals(1, sim.system().shutdown(ofSeconds(10)).deadLettered());
    assertEquals(ofSeconds(5), sim.elapsed());
    assertEquals(Exit.Reason.STOPPED, older.termination().join().reason());
    assertTrue(sim.expectDeadLetter(Reason.DEADLINE).wasPending());
  }

  @SimulatedTest
  void restartDoesNotWaitForTheChildrensPipes() {
    ActorRef<Step> parent =
        Supervisor.create(sim.system(), "app", Policy.oneForOne()).spawn(obedient("parent"));
    parent.tell(context -> context.spawn(obedient("child")).tell(child -> pipe(child, source)));
    sim.runUntilIdle();
    sim.crash(parent, new IllegalStateException());
    parent.tell(context -> results.add("restarted"));
    sim.runUntilIdle();
    assertEquals(List.of("restarted"), results);
    sim.expectFailure(IllegalStateException.class);
    source.complete("late");
    assertEquals("late", sim.expectDeadLetter(Reason.CLOSED).message());
  }

  @SimulatedTest
  void pollerThatFailsOnEveryResultIsNotRestartedForEverInADrain() {
    Actor<String> poller =
        new Actor<>() {
          @Override
          public void onStart(Context<String> context) {
            context.pipe(foreign(ofSeconds(1)), (value, failure) -> "result");
          }

          @Override
          public void receive(String result, Context<String> context) {
            throw new IllegalStateException();
          }
        };
    Supervisor.create(sim.system(), "app", Policy.oneForOne().withUnlimitedRestarts())
        .spawn(ActorSpec.of(() -> poller));
    assertClosesAfter(ofSeconds(1));
    sim.expectFailure(IllegalStateException.class);
  }
}
