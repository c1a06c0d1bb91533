package dev.understudy.testkit.toolkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.RateLimit;
import dev.understudy.actor.Reply;
import dev.understudy.actor.Snapshot;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.BeforeEach;

/** Batches, awaits, limits and timers keep exact virtual time. */
class PacingTest {
  private final List<Long> times = new ArrayList<>();
  private Simulation sim;
  private Step note;

  @BeforeEach
  void keep(Simulation sim) {
    this.sim = sim;
    note = context -> times.add(sim.elapsed().toMillis());
  }

  private Snapshot.State stateOf(ActorRef<?> actor) {
    return sim.system().snapshot().stream()
        .filter(node -> node.path().equals(actor.path()))
        .findAny()
        .orElseThrow()
        .state();
  }

  @SimulatedTest
  void aBatchLingersFromItsFirstMessageAndACloseDoesNotWaitForIt(Probe<String> out) {
    BatchActor<Integer> writer =
        (batch, context) -> out.ref().tell(batch + " at " + sim.elapsed().toMillis());
    ActorRef<Integer> actor = sim.spawn(ActorSpec.batching("w", 100, ofSeconds(1), () -> writer));
    for (int i = 0; i < 5; i++) {
      actor.tell(i);
      sim.advance(ofMillis(900));
    }
    sim.close();
    assertEquals(List.of("[0, 1] at 1000", "[2, 3] at 2800", "[4] at 4500"), out.drain());
  }

  @SimulatedTest
  void anAwaitedAskHoldsLaterMessagesUntilItsAnswer() {
    ActorRef<Step> slow = sim.spawn(obedient("slow"));
    ActorRef<Step> actor = sim.spawn(obedient("actor"));
    actor.tell(
        context ->
            context.await(
                slow.ask(
                    (Reply<String> reply) ->
                        there -> there.after(ofSeconds(7), later -> reply.complete("done")),
                    ofMinutes(1)),
                answer -> note.run(context)));
    actor.tell(note);
    sim.advance(ofSeconds(1));
    assertEquals(Snapshot.State.AWAITING, stateOf(actor));
    sim.advance(ofSeconds(6));
    assertEquals(List.of(7_000L, 7_000L), times);
    assertLedger(sim, 3, 0, 0);
  }

  @SimulatedTest
  void anAwaitedAskThatTimesOutIsTheHandlersFailure(Probe<Reply<String>> silent) {
    sim.spawn(obedient("actor"))
        .tell(
            context ->
                context.await(silent.ref().<String>ask(reply -> reply, ofSeconds(3)), never -> {}));
    assertEquals("/actor", sim.expectFailure(TimeoutException.class).path());
    assertEquals(ofSeconds(3), sim.elapsed());
  }

  @SimulatedTest
  void aSharedLimitIsExactAndSavesNothingUpWhileIdle() {
    RateLimit limit = RateLimit.of(10, ofSeconds(1));
    List<ActorRef<Step>> actors =
        List.of(
            sim.spawn(obedient("a").withRateLimit(limit)),
            sim.spawn(obedient("b").withRateLimit(limit)));
    sim.advance(ofHours(1));
    for (int i = 0; i < 50; i++) {
      actors.get(i % 2).tell(note);
    }
    sim.runUntilIdle();
    assertEquals(Snapshot.State.RATE_LIMITED, stateOf(actors.get(0)));
    sim.advance(ofSeconds(5));
    assertEquals(50, times.size());
    for (int i = 10; i < 50; i++) {
      assertTrue(times.get(i) - times.get(i - 10) >= 1_000, times::toString);
    }
  }

  @SimulatedTest
  void aRestartGivesNoNewAllowance() {
    ActorRef<Step> actor =
        Supervisor.create(sim.system(), "app", Policy.oneForOne())
            .start(obedient("daily").withRateLimit(RateLimit.of(1, ofDays(1))));
    actor.tell(note);
    actor.tell(note);
    sim.advance(ofHours(1));
    sim.crash(actor, new IOException());
    sim.advance(ofDays(2));
    assertEquals(List.of(0L, ofDays(1).toMillis()), times);
  }

  @SimulatedTest
  void retriesBackOffByAttemptAndKeepTheOrder() {
    sim.allowFailures();
    ActorRef<Step> actor =
        Supervisor.create(sim.system(), "app", Policy.oneForOne().withMaxRestarts(100, ofHours(1)))
            .start(obedient("flaky").withAttempts(7).withRetryBackoff(ofSeconds(1), ofSeconds(8)));
    actor.tell(
        context -> {
          note.run(context);
          throw new IOException();
        });
    actor.tell(note);
    sim.advance(ofMinutes(5));
    assertEquals(8, times.size(), times::toString);
    for (int retry = 1; retry < 7; retry++) {
      long delay = times.get(retry) - times.get(retry - 1);
      long nominal = Math.min(8_000, 1_000L << (retry - 1));
      assertTrue(delay >= nominal / 2 && delay <= Math.min(8_000, 2 * nominal), times::toString);
    }
    assertEquals(times.get(6), times.get(7));
    assertLedger(sim, 1, 1, 0);
  }

  @SimulatedTest
  void whenIdleFiresOnceForEachQuietSpellAndIgnoresTicks() {
    ActorRef<Step> actor = sim.spawn(obedient("session"));
    actor.tell(
        context -> {
          context.whenIdle(ofSeconds(10), note);
          context.every(ofSeconds(1), tick -> {});
        });
    sim.advance(ofSeconds(9));
    actor.tell(context -> {});
    sim.advance(ofSeconds(91));
    actor.tell(context -> {});
    sim.advance(ofMinutes(10));
    assertEquals(2, times.size(), times::toString);
    // No clock is read for a message, so the end of a spell may be noticed late, but never early.
    assertTrue(times.get(0) >= 19_000 && times.get(0) <= 29_000, times::toString);
    assertTrue(times.get(1) >= 110_000 && times.get(1) <= 120_000, times::toString);
  }

  @SimulatedTest
  void aTimerForAnInstantFollowsTheClockBackAndForward() {
    Instant noon = Instant.parse("2030-06-01T12:00:00Z");
    sim.setClock(noon.minusSeconds(60));
    ActorRef<Step> actor = sim.spawn(obedient("alarm"));
    actor.tell(context -> context.at(noon, note));
    actor.tell(context -> context.at(noon.plus(ofDays(1)), note));
    sim.advance(ofSeconds(50));
    sim.setClock(sim.clock().instant().minusSeconds(20));
    sim.advance(ofSeconds(50));
    assertEquals(List.of(80_000L), times);
    sim.setClock(noon.plus(ofDays(2)));
    sim.runUntilIdle();
    assertEquals(List.of(80_000L, 100_000L), times);
    assertEquals(sim.clock().instant(), sim.system().clock().instant());
  }

  @SimulatedTest
  void aNamedTimerReplacesItsNamesake() {
    ActorRef<Step> actor = sim.spawn(obedient("debouncer"));
    for (int i = 0; i < 3; i++) {
      actor.tell(context -> context.after("save", ofSeconds(2), note));
      sim.advance(ofSeconds(1));
    }
    sim.advance(ofMinutes(1));
    assertEquals(List.of(4_000L), times);
    assertLedger(sim, 3, 0, 0);
  }
}
