package dev.understudy.testkit.toolkit;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.pool.Keyed;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;

/** Keyed actors as a user tests them: on virtual time, with the kit's probes and crashes. */
class KeyedTimeTest {
  private final List<String> story = new ArrayList<>();
  private Simulation sim;

  @BeforeEach
  void keep(Simulation sim) {
    this.sim = sim;
  }

  private Keyed.Builder<String, Step> group() {
    return Keyed.builder(
        "group",
        (String key) ->
            new Actor<Step>() {
              @Override
              public void onStart(Context<Step> context) {
                note("start " + key);
              }

              @Override
              public void receive(Step step, Context<Step> context) throws Exception {
                step.run(context);
              }

              @Override
              public void onStop(Context<Step> context, Exit exit) {
                note(exit.reason() + " " + key);
              }
            });
  }

  private void note(String what) {
    story.add(what + " at " + sim.elapsed().toSeconds());
  }

  /** A key may be passivated late, by up to its timeout, but never early. */
  private void assertPassivatedAfter(Keyed<String, Step> group, Duration timeout) {
    sim.advance(timeout.minusNanos(1));
    assertEquals(1, group.active(), story::toString);
    sim.advance(timeout.plusNanos(1));
    assertEquals(0, group.active(), story::toString);
    assertEquals(2, story.size(), story::toString);
    assertTrue(story.get(1).startsWith("PASSIVATED a"), story::toString);
  }

  @SimulatedTest
  void theIdleTimeBeginsWithTheEndOfTheLastMessage() {
    Keyed<String, Step> group = group().idleTimeout(ofSeconds(1)).build(sim.system());
    for (int i = 0; i < 100; i++) {
      group.ref("a").tell(context -> sim.spend(ofMillis(100)));
    }
    sim.runUntilIdle();
    assertPassivatedAfter(group, ofSeconds(1));

    group.ref("a").tell(context -> {});
    sim.runUntilIdle();
    assertEquals(1, group.active());
    assertLedger(sim, 101, 0, 0);
  }

  @SimulatedTest
  void aKeyThatAwaitsStays() {
    Keyed<String, Step> group = group().idleTimeout(ofMinutes(1)).build(sim.system());
    CompletableFuture<String> stage = new CompletableFuture<>();
    group.ref("a").tell(context -> context.await(stage, value -> {}));
    sim.advance(ofHours(1).plusSeconds(59));
    stage.complete("now");
    assertPassivatedAfter(group, ofMinutes(1));
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void aKeyWithAStashStays() {
    Keyed<String, Step> group = group().idleTimeout(ofMinutes(1)).build(sim.system());
    AtomicInteger seen = new AtomicInteger();
    group
        .ref("a")
        .tell(
            context -> {
              if (seen.incrementAndGet() == 1) {
                context.stash();
              }
            });
    sim.advance(ofHours(1));
    group.ref("a").tell(Context::unstashAll);
    assertPassivatedAfter(group, ofMinutes(1));
    assertLedger(sim, 2, 0, 0);
  }

  @SimulatedTest
  void aKeyWithATimerStaysUntilItHasFired() {
    Keyed<String, Step> group = group().idleTimeout(ofMinutes(1)).build(sim.system());
    group.ref("a").tell(context -> context.at(Instant.EPOCH.plus(ofHours(1)), later -> {}));
    sim.advance(ofHours(1).minusNanos(1));
    assertEquals(1, group.active());
    sim.advance(ofMinutes(3));
    assertEquals(0, group.active());
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void anOpenBatchKeepsItsKey(Probe<List<Integer>> out) {
    BatchActor<Integer> writer = (batch, context) -> out.ref().tell(batch);
    Keyed<String, Integer> group =
        Keyed.fromSpecs(
                "group", (String key) -> ActorSpec.batching("w", 10, ofHours(1), () -> writer))
            .idleTimeout(ofSeconds(1))
            .build(sim.system());
    group.ref("a").tell(1);
    out.expectNoMessage(ofMinutes(59));
    group.ref("a").tell(2);
    sim.advance(ofMinutes(1));
    assertEquals(List.of(List.of(1, 2)), out.drain());
    sim.advance(ofSeconds(2));
    assertEquals(0, group.active());
  }

  @SimulatedTest(seeds = 50)
  void sendsThatMeetPassivationsKeepTheirOrder(Probe<Integer> out) {
    Keyed<String, Step> group = group().idleTimeout(ofSeconds(1)).build(sim.system());
    ActorRef<Step> sender = sim.spawn(obedient("sender"));
    for (int i = 0; i < 30; i++) {
      int number = i;
      Step send = later -> group.ref("a").tell(there -> out.ref().tell(number));
      sender.tell(
          context -> context.after(ofMillis(250).multipliedBy(number * (number + 1) / 6), send));
    }
    sim.advance(ofMinutes(1));
    assertEquals(IntStream.range(0, 30).boxed().toList(), out.drain());
    assertTrue(story.size() > 10, story::toString);
  }

  @SimulatedTest
  void aSendToANewKeyWaitsForRoomInVirtualTime() {
    Keyed<String, Step> group = group().maxActive(1).build(sim.system());
    group.ref("a").tell(context -> context.after(ofSeconds(30), later -> {}));
    group.ref("b").tell(context -> {});
    sim.runUntilIdle();
    assertEquals(List.of("start a at 0", "PASSIVATED a at 30", "start b at 30"), story);
  }

  @SimulatedTest
  void aKeyCanBeCrashed(Probe<String> out) {
    Keyed<String, Step> group = group().build(sim.system());
    List.of("a", "b").forEach(key -> group.ref(key).tell(context -> {}));
    sim.runUntilIdle();
    story.clear();
    sim.crash(group.ref("a"), new IOException());
    group.ref("a").tell(context -> out.ref().tell("again"));
    out.expect("again");
    assertEquals(List.of("RESTARTING a at 0", "start a at 0"), story);
    assertMentions(
        assertThrows(IllegalStateException.class, () -> sim.crash(group.ref("c"), new Error())),
        "/group/c has no actor");
  }

  @SimulatedTest(seeds = 30)
  void aCloseInMidFlightCutsNoTransferInHalf() {
    Keyed<String, Step> group = group().build(sim.system());
    int[] inTransit = {0};
    for (int i = 0; i < 20; i++) {
      ActorRef<Step> to = group.ref("k" + (i * 7 % 11));
      group
          .ref("k" + i % 5)
          .tell(
              context -> {
                inTransit[0]++;
                to.tell(there -> inTransit[0]--);
              });
    }
    assertLedger(sim, 40, 0, 0);
    assertEquals(0, inTransit[0]);
  }
}
