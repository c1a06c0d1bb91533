package dev.understudy.testkit.everyday;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;

class MoreTimersTest extends Cast {
  private Cancellable timer;

  @SimulatedTest
  void aNamedTimerReplacesItsNamesakeEvenIfThatIsQueued() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(
        context -> {
          context.after("a", ofMillis(10), noting("first"));
          context.after("b", ofMillis(30), noting("other"));
          sim.spend(ofMillis(20));
        });
    actor.tell(context -> context.after("a", ofMillis(20), noting("second")));
    sim.advance(ofSeconds(1));
    assertEquals(List.of("other@30", "second@40"), log);
    assertLedger(2, 0, 0);
  }

  @SimulatedTest
  void aNamedTimerReplacesItsStashedNamesake() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(
        context ->
            context.after(
                "a",
                ZERO,
                tick -> {
                  note("first");
                  tick.stash();
                }));
    sim.runUntilIdle();
    actor.tell(context -> context.after("a", ofMillis(20), noting("second")));
    actor.tell(Context::unstashAll);
    sim.advance(ofSeconds(1));
    assertEquals(List.of("first@0", "second@20"), log);
    assertLedger(3, 0, 0);
  }

  @SimulatedTest
  void atFiresByTheSystemsClockAndAtOnceIfThatHasPassed() {
    sim.advance(ofSeconds(1));
    obedient("actor")
        .tell(
            context -> {
              Instant now = context.system().clock().instant();
              context.at(now.plus(ofDays(400)), noting("next year"));
              context.at(now.plusMillis(5), noting("soon"));
              context.at(now.plusMillis(2), noting("cancelled")).cancel();
              context.at(Instant.MIN, noting("past"));
              context.at(Instant.MAX, noting("never"));
            });
    sim.advance(ofDays(500));
    assertEquals(List.of("past@1000", "soon@1005", "next year@34560001000"), log);
    assertLedger(1, 0, 1);
    assertTrue(deadLetters.get(0).wasPending());
  }

  @SimulatedTest
  void whenIdleFiresOnceAfterEachQuietSpell() {
    ActorRef<Step> actor =
        app.start(startingWith("actor", c -> timer = c.whenIdle(ofSeconds(1), noting("idle"))));
    sim.advance(ofSeconds(5));
    for (int i = 0; i < 5; i++) {
      actor.tell(context -> {});
      sim.advance(ofMillis(700));
    }
    sim.advance(ofSeconds(5));
    assertEquals(List.of("idle@1000", "idle@8800"), log);
    actor.tell(context -> {});
    sim.advance(ofMillis(999));
    assertTrue(timer.cancel());
    sim.advance(ofSeconds(5));
    assertEquals(2, log.size());
    assertLedger(6, 0, 0);
  }

  @SimulatedTest
  void ticksDoNotCountEvenIfTheyLeaveNoPause() {
    obedient("actor")
        .tell(
            context -> {
              context.whenIdle(ofMillis(100), noting("idle"));
              timer = context.every(ofMillis(10), tick -> sim.spend(ofMillis(10)));
              context.after(ofSeconds(1), tick -> timer.cancel());
            });
    sim.advance(ofSeconds(2));
    assertEquals(1, log.size());
    assertTrue(log.get(0).matches("idle@1[01]0"), log.get(0));
  }

  @SimulatedTest
  void aSpellBeginsWhenTheLastStepHasReturned() {
    CompletableFuture<String> stage = new CompletableFuture<>();
    ActorRef<Step> actor =
        app.start(startingWith("actor", c -> c.whenIdle(ofSeconds(1), noting("idle"))));
    actor.tell(context -> context.await(stage, done -> sim.spend(ofSeconds(2))));
    sim.advance(ofSeconds(3));
    stage.complete("");
    sim.advance(ofSeconds(9));
    assertEquals(List.of("idle@6000"), log);
  }

  @SimulatedTest
  void whenIdleEndsSilentlyWithItsInstance() {
    ActorRef<Step> actor = obedient("actor");
    actor.tell(context -> context.whenIdle(ofSeconds(1), noting("idle")));
    actor.tell(CRASH);
    sim.advance(ofSeconds(5));
    assertEquals(List.of(), log);
    assertLedger(1, 1, 0);
  }
}
