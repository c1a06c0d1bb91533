package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Reply;
import dev.understudy.testkit.Actors.Step;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** The clock stops at its target, and only a run without an end is taken for a loop. */
class VirtualTimeTest {
  private static void tickEvery(Simulation sim, Duration period, Step tick) {
    sim.spawn(obedient("ticker")).tell(context -> context.every(period, tick));
    sim.setTurnLimit(200);
  }

  private static CompletableFuture<String> answeredAfter(Simulation sim, Duration delay) {
    return sim.spawn(obedient("slow"))
        .ask(
            (Reply<String> reply) ->
                context -> context.after(delay, later -> reply.complete("done")),
            ofHours(2));
  }

  @SimulatedTest(seeds = 3)
  void anOverrunningTimerIsLeftAtTheFirstCallThatEndsPastTheTarget(Simulation sim) {
    tickEvery(sim, ofMillis(100), tick -> sim.spend(ofMillis(150)));
    sim.advance(ofMillis(900));
    assertEquals(ofSeconds(1), sim.elapsed());
    sim.advance(ofMinutes(10));
    assertEquals(ofMillis(601_150), sim.elapsed());
  }

  @SimulatedTest
  void advanceLeavesABacklogOfSlowWorkAndRunUntilIdleFinishesIt(Simulation sim, Probe<Long> done) {
    ActorRef<Step> worker = sim.spawn(obedient("worker"));
    for (int i = 0; i < 5; i++) {
      worker.tell(
          context -> {
            sim.spend(ofSeconds(2));
            done.ref().tell(sim.elapsed().toSeconds());
          });
    }
    sim.advance(ofSeconds(3));
    assertEquals(List.of(2L, 4L), done.drain());
    sim.runUntilIdle();
    assertEquals(List.of(6L, 8L, 10L), done.drain());
  }

  @SimulatedTest(seeds = 3)
  void aWaitWithATimeLimitIsNoLoopHoweverManyTicksItTakes(Simulation sim, Probe<String> out) {
    tickEvery(sim, ofSeconds(1), tick -> {});
    out.expectNoMessage(ofMinutes(10));
    assertThrows(AssertionError.class, () -> out.next(ofMinutes(10)));
    CompletableFuture<String> answer = answeredAfter(sim, ofMinutes(20));
    assertThrows(TimeoutException.class, () -> answer.get(10, TimeUnit.MINUTES));
    assertEquals(ofMinutes(30), sim.elapsed());
    assertEquals("done", answer.join());
    assertEquals(ofMinutes(40), sim.elapsed());
  }

  @SimulatedTest(seeds = 3)
  void anExpectationBesideAnOverrunningTimerEndsToo(Simulation sim, Probe<String> out) {
    tickEvery(sim, ofMillis(100), tick -> sim.spend(ofMillis(150)));
    out.expectNoMessage(ofMinutes(10));
    assertEquals(ofMillis(600_100), sim.elapsed());
  }

  @SimulatedTest(seeds = 3)
  void manyShortWaitsDoNotAddUpToALoop(Simulation sim, Probe<String> out) {
    sim.setTurnLimit(50);
    ActorRef<Step> actor = sim.spawn(obedient("actor").withCapacity(1));
    for (int i = 0; i < 200; i++) {
      actor.tell(context -> {});
    }
    for (int i = 0; i < 200; i++) {
      actor.ask((Reply<String> reply) -> context -> reply.complete("done"), ofSeconds(1)).join();
    }
    for (int i = 0; i < 200; i++) {
      actor.tell(context -> out.ref().tell("done"));
      out.expect("done");
    }
  }

  @SimulatedTest(seeds = 1)
  void aLoopAtOneInstantIsRefusedInAWaitWithATimeLimit(Simulation sim, Probe<String> out) {
    sim.allowDeadLetters();
    sim.setTurnLimit(200);
    ActorRef<Step> echo = sim.spawn(obedient("echo"));
    Step[] again = new Step[1];
    again[0] = context -> echo.tell(again[0]);
    echo.tell(again[0]);
    assertMentions(
        assertThrows(IllegalStateException.class, () -> out.expectNoMessage(ofHours(1))),
        "200 turns");
    echo.stop();
  }

  @SimulatedTest
  void aTimedWaitSucceedsOnlyByWhatHappenedBeforeItsDeadline(Simulation sim) throws Exception {
    ActorRef<Step> slow = sim.spawn(obedient("slow"));
    CompletableFuture<String> early =
        slow.ask(
            (Reply<String> reply) ->
                context -> {
                  reply.complete("early");
                  sim.spend(ofSeconds(5));
                },
            ofHours(1));
    assertEquals("early", early.get(1, TimeUnit.SECONDS));
    CompletableFuture<String> late =
        slow.ask(
            (Reply<String> reply) ->
                context -> {
                  sim.spend(ofSeconds(5));
                  reply.complete("late");
                },
            ofHours(1));
    assertThrows(TimeoutException.class, () -> late.get(1, TimeUnit.SECONDS));
    slow.tell(context -> sim.spend(ofSeconds(5)));
    assertFalse(sim.system().awaitIdle(ofSeconds(1)));
    assertTrue(sim.system().awaitIdle(ofSeconds(1)));
  }

  @SimulatedTest
  void aShutdownIsCleanOnlyIfTheLastCallEndsByItsDeadline(Simulation sim) {
    boolean inTime = sim.seed() % 2 == 0;
    sim.spawn(obedient("slow")).tell(context -> sim.spend(ofMillis(inTime ? 900 : 1_100)));
    assertEquals(inTime, sim.system().shutdown(ofSeconds(1)).isClean());
  }

  @SimulatedTest
  void anAskTimesOutWhileItsHandlerWorks(Simulation sim) {
    CompletableFuture<String> answer =
        sim.spawn(obedient("slow"))
            .ask(
                (Reply<String> reply) ->
                    context -> {
                      sim.spend(ofSeconds(5));
                      reply.complete("too late");
                    },
                ofSeconds(1));
    sim.runUntilIdle();
    assertInstanceOf(
        TimeoutException.class, assertThrows(Exception.class, answer::join).getCause());
  }
}
