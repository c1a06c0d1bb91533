package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Lane;
import dev.understudy.blocking.Blocking;
import dev.understudy.testkit.Actors.Step;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** A simulation shows the faults that real threads would. */
class ExplorationTest {
  /** The source is older than the sink, so a shutdown closes the sink under it. */
  private static void sendToANewerActor(Simulation sim) {
    ActorRef<Step> source = sim.spawn(obedient("source"));
    ActorRef<Step> sink = sim.spawn(obedient("sink"));
    for (int i = 0; i < 4; i++) {
      source.tell(context -> sink.tell(later -> {}));
    }
  }

  @Test
  void aWrongOrderOfShutdownFailsWithinAnyThreeSeeds() {
    assertMentions(
        assertThrows(
            AssertionError.class, () -> Simulation.forSeeds(3, ExplorationTest::sendToANewerActor)),
        "seed 1 failed",
        "for /sink: CLOSED");
  }

  @Test
  void theShutdownCanBeginAtEveryPointOfTheWork() {
    Set<Long> lost = new HashSet<>();
    for (long seed = 0; seed < 300; seed++) {
      Simulation sim = Simulation.create(seed);
      sim.allowDeadLetters();
      sendToANewerActor(sim);
      sim.close();
      lost.add(sim.system().totals().deadLettered());
    }
    assertEquals(LongStream.rangeClosed(0, 4).boxed().collect(Collectors.toSet()), lost);
  }

  @Test
  void aTimerThatIsDueRacesWithOtherActors() {
    Set<String> orders = new HashSet<>();
    for (long seed = 0; seed < 50; seed++) {
      StringBuilder order = new StringBuilder();
      try (Simulation sim = Simulation.create(seed)) {
        ActorRef<Step> other = sim.spawn(obedient("other"));
        ActorRef<Step> actor = sim.spawn(obedient("actor"));
        actor.tell(
            context -> {
              context.after(ZERO, later -> order.append("timer "));
              other.tell(again -> actor.tell(back -> order.append("answer ")));
            });
        sim.runUntilIdle();
      }
      orders.add(order.toString());
    }
    assertEquals(Set.of("timer answer ", "answer timer "), orders);
  }

  @SimulatedTest
  void timeSpentInOneCallCountsTowardsItsHandlerTimeout(Simulation sim) {
    ActorRef<Step> actor = sim.spawn(obedient("slow").withHandlerTimeout(ofSeconds(1)));
    actor.tell(context -> sim.spend(ofMillis(600)));
    actor.tell(context -> sim.spend(ofMillis(600)));
    sim.runUntilIdle();
    assertEquals(2, sim.system().totals().handled());
    actor.tell(
        context -> {
          sim.spend(ofMillis(600));
          sim.spend(ofMillis(600));
        });
    assertMentions(sim.expectFailure(TimeoutException.class).cause(), "handler timeout of PT1S");
  }

  @Test
  void strictStallsFailACallThatHoldsASharedThread() {
    try (Simulation sim = Simulation.create(0, builder -> builder.strictStalls(true))) {
      Step work = context -> sim.spend(ofSeconds(1));
      sim.spawn(obedient("apart").withLane(Lane.blocking())).tell(work);
      sim.spawn(obedient("polite")).tell(context -> Blocking.run(() -> sim.spend(ofSeconds(1))));
      sim.spawn(obedient("greedy")).tell(work);
      assertEquals("/greedy", sim.expectFailure(IllegalStateException.class).path());
      sim.runUntilIdle();
      assertEquals(1, sim.system().totals().stalls());
    }
  }
}
