package dev.understudy.testkit.everyday;

import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.RateLimit;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Snapshot;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.testkit.Actors;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;

class RateLimitTest extends Cast {
  private final List<Long> starts = new ArrayList<>();

  private ActorSpec<String> limited(String name, RateLimit limit) {
    return ActorSpec.handling(
            name,
            (String message) -> {
              starts.add(sim.elapsed().toMillis());
              note(message);
              if (message.equals("crash")) {
                throw new IOException();
              }
            })
        .withRateLimit(limit);
  }

  private static void send(ActorRef<String> actor, String message, int copies) {
    Collections.nCopies(copies, message).forEach(actor::tell);
  }

  @SimulatedTest
  void theWindowSlides() {
    ActorRef<String> actor = app.start(limited("actor", RateLimit.of(3, ofSeconds(1))));
    send(actor, "", 1);
    sim.advance(ofMillis(900));
    send(actor, "", 6);
    sim.advance(ofSeconds(5));
    assertEquals(List.of(0L, 900L, 900L, 1_000L, 1_900L, 1_900L, 2_000L), starts);
    assertLedger(7, 0, 0);
  }

  @SimulatedTest
  void anIdleHourEarnsNoExtraCalls() {
    ActorRef<String> actor = app.start(limited("actor", RateLimit.of(10, ofSeconds(1))));
    sim.advance(HOUR);
    send(actor, "", 25);
    sim.advance(ofMillis(999));
    assertEquals(10, starts.size());
    sim.advance(ofSeconds(2));
  }

  @SimulatedTest
  void oneADayAndTheLargestLimitsDoNotOverflow() {
    send(app.start(limited("daily", RateLimit.of(1, ofDays(1)))), "daily", 3);
    sim.advance(ofDays(3));
    assertEquals(List.of(0L, 86_400_000L, 172_800_000L), starts);
    Duration longest = Duration.ofSeconds(Long.MAX_VALUE);
    send(app.start(limited("ample", RateLimit.of(Integer.MAX_VALUE, longest))), "", 5);
    send(app.start(limited("once", RateLimit.of(1, longest))), "", 2);
    sim.advance(ofDays(365 * 200));
    assertLedger(9, 0, 1);
  }

  @SimulatedTest(seeds = 1)
  void aLargeLimitIsKeptToAndNearlyReached() {
    int rate = 5_000;
    ActorRef<String> actor =
        app.start(limited("actor", RateLimit.of(rate, ofSeconds(1))).withCapacity(4 * rate));
    for (int i = 0; i < 3 * rate; i++) {
      actor.tell("");
      sim.advance(Duration.ofNanos(100_000));
    }
    sim.advance(ofMillis(1_005));
    assertEquals(3 * rate, starts.size());
    for (int i = rate; i < starts.size(); i++) {
      assertTrue(starts.get(i) - starts.get(i - rate) >= 1_000);
    }
  }

  @SimulatedTest
  void actorsThatShareALimitTakeTurns() {
    RateLimit limit = RateLimit.of(1, ofSeconds(1));
    send(app.start(limited("greedy", limit)), "greedy", 5);
    sim.runUntilIdle();
    send(app.start(limited("modest", limit)), "modest", 2);
    sim.advance(ofSeconds(9));
    assertEquals(
        List.of(
            "greedy@0",
            "greedy@1000",
            "modest@2000",
            "greedy@3000",
            "modest@4000",
            "greedy@5000",
            "greedy@6000"),
        log);
  }

  @SimulatedTest
  void anActorThatEndsInTheLinePassesItsTurnOn() {
    RateLimit limit = RateLimit.of(1, ofSeconds(1));
    ActorRef<String> first = app.start(limited("first", limit));
    send(first, "first", 2);
    sim.runUntilIdle();
    send(app.start(limited("second", limit)), "second", 1);
    first.stop(ofMillis(500));
    sim.advance(ofSeconds(1));
    assertEquals(List.of("first@0", "second@1000"), log);
    assertLedger(2, 0, 1);
  }

  @SimulatedTest
  void eachAttemptIsACallAndARestartGivesNoNewAllowance() {
    ActorRef<String> actor =
        app.start(limited("actor", RateLimit.of(1, ofSeconds(1))).withAttempts(2));
    actor.tell("crash");
    actor.tell("next");
    sim.advance(ofSeconds(5));
    assertEquals(List.of("crash@0", "crash@1000", "next@2000"), log);
  }

  @SimulatedTest
  void waitingMailFillsTheMailboxAndTheLimitHoldsInADrain() {
    ActorRef<String> actor =
        app.start(limited("actor", RateLimit.of(1, ofSeconds(10))).withCapacity(2));
    send(actor, "", 3);
    sim.runUntilIdle();
    assertEquals(SendResult.FULL, actor.offer(""));
    assertEquals(Snapshot.State.RATE_LIMITED, view("actor").state());
    actor.stop();
    actor.termination().join();
    assertEquals(List.of(0L, 10_000L, 20_000L), starts);
    assertEquals(ofSeconds(20), sim.elapsed());
  }

  @SimulatedTest
  void anAskThatHasExpiredNeedsNoPermit() {
    ActorRef<String> actor = app.start(limited("actor", RateLimit.of(1, ofDays(1))));
    actor.tell("");
    CompletableFuture<String> answer = actor.ask(reply -> "late", ofSeconds(1));
    sim.advance(ofSeconds(2));
    actor.stop();
    sim.runUntilIdle();
    assertTrue(actor.termination().isDone());
    failureOf(TimeoutException.class, answer);
    assertLedger(1, 0, 1);
  }

  @SimulatedTest
  void aBatchIsOneCallInAPoolThatEndsWithItsLastBatch() {
    ActorSpec<Integer> spec =
        ActorSpec.<Integer>batching("pool", 2, HOUR, () -> (batch, context) -> note(batch))
            .withRateLimit(RateLimit.of(1, ofSeconds(1)));
    Pool<Integer> pool = Pool.create(app, spec, 4, Routing.balanced());
    IntStream.rangeClosed(1, 7).forEach(pool::tell);
    sim.advance(ofMillis(1_500));
    pool.stop();
    pool.termination().join();
    assertEquals(List.of("[1, 2]@0", "[3, 4]@1000", "[5, 6]@2000", "[7]@3000"), log);
    assertEquals(ofSeconds(3), sim.elapsed());
    assertLedger(7, 0, 0);
  }

  @SimulatedTest
  void theStepsOfAnAwaitAreNoFurtherCalls() {
    app.start(Actors.obedient("actor").withRateLimit(RateLimit.of(1, HOUR)))
        .tell(context -> context.await(CompletableFuture.completedFuture("step"), this::note));
    sim.runUntilIdle();
    assertEquals(List.of("step@0"), log);
  }

  @SimulatedTest
  void eachSystemCountsItsOwnCalls() {
    RateLimit limit = RateLimit.of(1, HOUR);
    app.start(limited("actor", limit)).tell("here");
    sim.runUntilIdle();
    try (Simulation other = Simulation.create(0)) {
      other.spawn(limited("actor", limit)).tell("there");
    }
    assertEquals(List.of("here@0", "there@0"), log);
  }
}
