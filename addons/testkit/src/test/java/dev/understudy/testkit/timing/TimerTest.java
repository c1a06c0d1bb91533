package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Cancellable;
import dev.understudy.event.DeadLetter;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;

class TimerTest {
  private final List<Long> ticks = new ArrayList<>();
  private Simulation sim;
  private ActorRef<Step> actor;
  private Step tick;
  private Cancellable timer;

  @BeforeEach
  void startActor(Simulation sim) {
    this.sim = sim;
    actor = Supervisor.create(sim.system(), "app", Policy.oneForOne()).start(obedient("actor"));
    tick = context -> ticks.add(sim.elapsed().toMillis());
  }

  /** Sets two timers and holds the actor past them, so that both ticks queue behind the step. */
  private void queueTicksBehind(Step step) {
    actor.tell(
        context -> {
          timer = context.after(ofMillis(10), tick);
          context.every(ofMillis(15), tick);
          sim.spend(ofMillis(20));
        });
    actor.tell(step);
  }

  @SimulatedTest
  void ticksQueuedWhenTheActorCrashesAreNotSeen() {
    queueTicksBehind(
        context -> {
          throw new IOException();
        });
    sim.advance(ofSeconds(1));
    assertEquals(List.of(), ticks);
    sim.expectFailure(IOException.class);
    assertEquals(tick, sim.expectDeadLetter(DeadLetter.Reason.RESTARTED).message());
    assertLedger(sim, 1, 1, 1);
  }

  @SimulatedTest
  void aTickQueuedWhenItIsCancelledIsNotSeen() {
    queueTicksBehind(context -> assertTrue(timer.cancel()));
    sim.advance(ofMillis(29));
    assertEquals(List.of(20L), ticks, "the other timer's tick alone");
    assertLedger(sim, 2, 0, 0);
  }

  @SimulatedTest
  void oneTickFollowsAHundredMissedPeriodsAndTheRhythmHolds() {
    actor.tell(
        context -> {
          context.every(ofMillis(10), tick);
          sim.spend(ofMillis(1_003));
        });
    sim.advance(ofMillis(1_020));
    assertEquals(List.of(1_003L, 1_010L, 1_020L), ticks);
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void timersDueTogetherFireInTheOrderSet() {
    actor.tell(
        context -> {
          for (long i = 0; i < 5; i++) {
            long number = i;
            context.after(ofMillis(10), later -> ticks.add(number));
          }
        });
    sim.advance(ofMillis(10));
    assertEquals(List.of(0L, 1L, 2L, 3L, 4L), ticks);
  }

  @SimulatedTest
  void theLongestDelayAndPeriodNeverComeDue() {
    sim.advance(ofSeconds(1));
    for (Duration far : List.of(ChronoUnit.FOREVER.getDuration(), ofNanos(Long.MAX_VALUE - 1))) {
      actor.tell(context -> context.after(far, tick));
      actor.tell(context -> context.every(far, tick));
    }
    sim.advance(ofDays(365 * 200));
    assertEquals(List.of(), ticks);
    assertLedger(sim, 4, 0, 2);
  }
}
