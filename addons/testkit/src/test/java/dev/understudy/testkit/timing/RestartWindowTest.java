package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.supervisor.Policy;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

class RestartWindowTest {
  static final List<Policy> STRATEGIES =
      List.of(Policy.oneForOne(), Policy.oneForAll(), Policy.restForOne());

  /** Checks that, with crashes at these milliseconds, the last and no other is one too many. */
  private static void assertGivesUpAtTheLast(Policy policy, long... times) {
    Simulation.forSeeds(
        10,
        sim -> {
          ActorRef<String> ref = new Worker(sim).startUnder(policy);
          for (long time : times) {
            sim.advance(ofMillis(time).minus(sim.elapsed()));
            assertFalse(ref.termination().isDone(), "gave up before the crash at " + time);
            ref.tell("crash");
          }
          sim.runUntilIdle();
          assertTrue(ref.termination().isDone(), "survived the last crash");
          assertInstanceOf(IOException.class, ref.termination().join().failure().orElseThrow());
          assertLedger(sim, 0, times.length, 0);
        });
  }

  @ParameterizedTest
  @FieldSource("STRATEGIES")
  void burstsInSeparateWindowsAreSurvivedAndOneMoreIsNot(Policy strategy) {
    assertGivesUpAtTheLast(strategy.withMaxRestarts(3, ofMillis(100)), 0, 0, 0, 200, 200, 200, 299);
  }

  @ParameterizedTest
  @FieldSource("STRATEGIES")
  void theWindowSlides(Policy strategy) {
    assertGivesUpAtTheLast(strategy.withMaxRestarts(3, ofMillis(100)), 0, 90, 90, 100, 110);
  }

  @ParameterizedTest
  @FieldSource("STRATEGIES")
  void aLimitOfZeroGivesUpAtOnce(Policy strategy) {
    assertGivesUpAtTheLast(strategy.withMaxRestarts(0, ofMillis(100)), 0);
  }

  @ParameterizedTest
  @FieldSource("STRATEGIES")
  void timeInBackoffDoesNotAgeTheWindow(Policy strategy) {
    Policy policy =
        strategy.withMaxRestarts(2, ofMillis(100)).withBackoff(ofSeconds(1), ofSeconds(1));
    assertGivesUpAtTheLast(policy, 0, 1_040, 2_099);
  }

  @ParameterizedTest
  @FieldSource("STRATEGIES")
  void timeBetweenBackoffsDoesAgeIt(Policy strategy) {
    Policy policy =
        strategy.withMaxRestarts(2, ofMillis(100)).withBackoff(ofSeconds(1), ofSeconds(1));
    assertGivesUpAtTheLast(policy, 0, 1_040, 2_100, 3_100);
  }
}
