package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.obedient;
import static dev.understudy.testkit.Actors.relay;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.blocking.Blocking;
import dev.understudy.testkit.Actors.Step;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;

class SimulationTest {
  @SimulatedTest(seeds = 50)
  void aTimerSetByPendingWorkFiresOnceWhenAnHourPassesAtOnce(Simulation sim, Probe<Duration> rung) {
    sim.spawn(obedient("clock"))
        .tell(context -> context.after(ofHours(1), later -> rung.ref().tell(sim.elapsed())));
    sim.advance(ofHours(1));
    assertEquals(List.of(ofHours(1)), rung.drain());
    rung.expectNoMessage(ofDays(1));
    assertLedger(sim, 2, 0, 0);
  }

  @SimulatedTest
  void advanceStopsAtEachTimerOnTheWay(Simulation sim, Probe<Long> seen) {
    Step note = context -> seen.ref().tell(sim.clock().millis());
    sim.spawn(obedient("a")).tell(context -> context.every(ofMillis(30), note));
    sim.spawn(obedient("b"))
        .tell(context -> context.after(ofMillis(20), again -> again.after(ofMillis(20), note)));
    sim.advance(ofMillis(90).minusNanos(1));
    assertEquals(List.of(30L, 40L, 60L), seen.drain());
    sim.advance(ofNanos(1));
    assertEquals(List.of(90L), seen.drain());
  }

  @SimulatedTest
  void nothingRunsUntilAskedAndThenEveryLaneRunsOnTheTestsThread(Simulation sim) {
    List<Thread> threads = new ArrayList<>();
    Executor refusing =
        task -> {
          throw new AssertionError("a foreign executor was used");
        };
    List<Lane> lanes =
        List.of(
            Lane.shared(),
            Lane.blocking(),
            Lane.compute(),
            Lane.dedicated(),
            Lane.pinned(2),
            Lane.of(refusing));
    for (Lane lane : lanes) {
      sim.spawn(obedient("a" + lanes.indexOf(lane)).withLane(lane))
          .tell(context -> Blocking.run(() -> threads.add(Thread.currentThread())));
    }
    assertEquals(List.of(), threads);
    sim.runUntilIdle();
    assertEquals(Collections.nCopies(6, Thread.currentThread()), threads);
    assertEquals(ZERO, sim.elapsed());
    assertFalse(sim.step());
  }

  @Test
  void seedsReachEveryInterleavingAndEachReplaysItsOwn() {
    Set<String> orders = new HashSet<>();
    for (long seed = 0; seed < 500; seed++) {
      String order = interleaving(seed);
      assertEquals(order, interleaving(seed));
      orders.add(order);
    }
    assertEquals(20, orders.size(), "the ways to merge aaa with bbb");
  }

  private static String interleaving(long seed) {
    StringBuilder order = new StringBuilder();
    try (Simulation sim = Simulation.create(seed)) {
      for (String name : List.of("a", "b")) {
        ActorRef<Step> actor = sim.spawn(obedient(name));
        for (int i = 0; i < 3; i++) {
          actor.tell(context -> order.append(name));
        }
      }
    }
    return order.toString();
  }

  @Test
  void aFailureOverManySeedsNamesOneThatFailsAgain() {
    AssertionError error =
        assertThrows(
            AssertionError.class,
            () ->
                Simulation.forSeeds(
                    100, sim -> assertNotEquals("bbbaaa", interleaving(sim.seed()))));
    long seed =
        Long.parseLong(error.getMessage().replaceAll("(?s).*-Dunderstudy.seed=(\\d+).*", "$1"));
    assertEquals("bbbaaa", interleaving(seed));
    assertInstanceOf(AssertionError.class, error.getCause());
  }

  @SimulatedTest
  void theTestsOwnWaitsRunTheSimulation(Simulation sim, Probe<String> out) throws Exception {
    ActorRef<String> relay = sim.spawn(relay("relay", out.ref()).withCapacity(1));
    List.of("1", "2", "3").forEach(relay::tell);
    out.expect("1", "2", "3");

    CompletableFuture<String> answer =
        sim.spawn(obedient("slow"))
            .ask(
                reply -> context -> context.after(ofMinutes(5), later -> reply.complete("done")),
                ofHours(1));
    assertThrows(TimeoutException.class, () -> answer.get(1, TimeUnit.MINUTES));
    assertEquals(ofMinutes(1), sim.elapsed());
    assertEquals(4, answer.thenApply(String::length).join());
    assertEquals(ofMinutes(5), sim.elapsed());
  }

  @SimulatedTest
  void aWaitThatATimerEndsAtOnceLeavesTheClockAlone(Simulation sim, Probe<Reply<String>> silent) {
    sim.allowDeadLetters();
    sim.spawn(obedient("other")).tell(context -> context.after(ofHours(1), later -> {}));
    sim.runUntilIdle();
    assertThrows(CompletionException.class, silent.ref().<String>ask(reply -> reply, ZERO)::join);
    assertEquals(ZERO, sim.elapsed());
  }

  @SimulatedTest
  void theExecutorStandsInForAForeignOne(Simulation sim, Probe<String> out) {
    sim.spawn(obedient("piper"))
        .tell(
            context ->
                context.pipe(
                    CompletableFuture.supplyAsync(() -> "value", sim.executor()),
                    (value, failure) -> later -> out.ref().tell(value)));
    out.expect("value");
    sim.executor()
        .execute(
            () -> {
              throw new ArithmeticException();
            });
    assertThrows(ArithmeticException.class, sim::runUntilIdle);
  }

  @SimulatedTest(seeds = 1)
  void aWaitThatCanNeverEndIsRefused(Simulation sim) {
    CompletableFuture<Exit> end = sim.spawn(obedient("immortal")).termination();
    assertMentions(
        assertThrows(IllegalStateException.class, end::join), "can never end", "immortal");
  }

  @SimulatedTest(seeds = 1)
  void anEndlessLoopIsRefused(Simulation sim) {
    ActorRef<Step> ticker = sim.spawn(obedient("ticker"));
    ticker.tell(context -> context.every(ofSeconds(1), tick -> {}));
    sim.setTurnLimit(500);
    assertMentions(
        assertThrows(IllegalStateException.class, ticker.termination()::join),
        "500 turns",
        "setTurnLimit",
        "ticker");
  }

  @SimulatedTest(seeds = 1)
  void theTicksOfALongAdvanceAreNoEndlessLoop(Simulation sim, Probe<String> out) {
    sim.spawn(obedient("ticker"))
        .tell(context -> context.every(ofSeconds(1), tick -> out.ref().tell("tick")));
    sim.setTurnLimit(500);
    sim.advance(ofHours(1));
    assertEquals(3_600, out.drain().size());
  }

  @Test
  void aCloseThatFindsAnEndlessLoopStillStopsTheActors() {
    Simulation sim = Simulation.create(0);
    ActorRef<String> echo =
        sim.spawn(ActorSpec.of(() -> (message, context) -> context.self().tell(message)));
    echo.tell("again");
    sim.setTurnLimit(500);
    assertMentions(assertThrows(IllegalStateException.class, sim::close), "500 turns");
    assertTrue(echo.termination().isDone());
  }

  @SimulatedTest(seeds = 1)
  void anActorCanNeitherWaitNorDrive(Simulation sim, Probe<Reply<String>> silent) {
    sim.allowDeadLetters();
    sim.spawn(obedient("waiter"))
        .tell(context -> silent.ref().<String>ask(reply -> reply, ofHours(1)).join());
    assertMentions(sim.expectFailure(CompletionException.class).cause(), "a handler cannot wait");
    sim.spawn(obedient("driver")).tell(context -> sim.advance(ofSeconds(1)));
    assertMentions(sim.expectFailure(IllegalStateException.class).cause(), "Simulation.spend");
    assertMentions(
        assertThrows(IllegalStateException.class, () -> sim.spend(ofSeconds(1))), "advance");
  }

  @SimulatedTest(seeds = 1)
  void anotherThreadIsRefusedByName(Simulation sim, Probe<String> out) throws Exception {
    sim.runUntilIdle();
    Thread intruder = new Thread(() -> out.ref().tell("hello"), "intruder");
    intruder.start();
    intruder.join();
    assertMentions(
        assertThrows(IllegalStateException.class, sim::runUntilIdle), "\"intruder\"", "executor()");
  }

  @SimulatedTest(seeds = 1)
  void theTestsInterruptFlagIsNotTheActors(Simulation sim, Probe<Boolean> out) {
    sim.spawn(obedient("a")).tell(context -> out.ref().tell(Thread.interrupted()));
    Thread.currentThread().interrupt();
    sim.runUntilIdle();
    assertTrue(Thread.interrupted());
    out.expect(false);
  }

  @SimulatedTest(seeds = 1)
  void badArgumentsAreNamed(Simulation sim) {
    assertMentions(
        assertThrows(IllegalArgumentException.class, () -> sim.advance(ofSeconds(-1))), "negative");
    assertMentions(
        assertThrows(
            IllegalArgumentException.class, () -> sim.advance(ChronoUnit.FOREVER.getDuration())),
        "292 years");
    assertMentions(
        assertThrows(IllegalArgumentException.class, () -> sim.setTurnLimit(0)), "got 0");
    assertMentions(
        assertThrows(IllegalArgumentException.class, () -> Simulation.forSeeds(0, each -> {})),
        "got 0");
  }
}
