package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;

class StopDeadlineTest {
  private Simulation sim;
  private Worker worker;

  @BeforeEach
  void createWorker(Simulation sim) {
    this.sim = sim;
    worker = new Worker(sim);
    worker.work = ofMillis(10);
  }

  private static ActorRef<String> fill(ActorRef<String> ref, int messages) {
    IntStream.range(0, messages).forEach(i -> ref.tell("m" + i));
    return ref;
  }

  @SimulatedTest
  void aStopDrainsUntilItsDeadlineAndDeadLettersTheRest() {
    ActorRef<String> ref = fill(sim.spawn(worker.spec()), 1_000);
    ref.stop(ofMillis(100));
    assertEquals(Exit.Reason.DEADLINE, ref.termination().join().reason());
    assertEquals(ofMillis(100), sim.elapsed());
    assertEquals(List.of(Exit.Reason.DEADLINE), worker.stops);
    for (int i = 10; i < 1_000; i++) {
      assertEquals("m" + i, sim.expectDeadLetter(DeadLetter.Reason.DEADLINE).message());
    }
    assertLedger(sim, 10, 0, 990);
  }

  @SimulatedTest
  void theEarliestOfSeveralDeadlinesHolds() {
    sim.allowDeadLetters();
    ActorRef<String> ref = fill(sim.spawn(worker.spec().withStopTimeout(ofMillis(50))), 20);
    ref.stop(ofMillis(150));
    ref.stop(ofHours(1));
    sim.runUntilIdle();
    assertLedger(sim, 5, 0, 15);
  }

  @SimulatedTest
  void oneDeadlineCoversTheWholeTree() {
    sim.allowDeadLetters();
    Supervisor app = Supervisor.create(sim.system(), "app", Policy.oneForOne());
    fill(app.spawn(worker.spec()), 50);
    fill(Supervisor.create(app, "inner", Policy.oneForAll()).spawn(worker.spec()), 50);
    assertEquals(70, sim.system().shutdown(ofMillis(300)).deadLettered());
    assertEquals(List.of(Exit.Reason.DEADLINE, Exit.Reason.DEADLINE), worker.stops);
    assertLedger(sim, 30, 0, 70);
  }

  @SimulatedTest
  void aDeadlineCutsABackoffShort() {
    ActorRef<String> ref =
        worker.startUnder(Policy.oneForOne().withBackoff(ofHours(1), ofHours(1)));
    ref.tell("crash");
    ref.tell("stranded");
    ref.stop(ofMillis(100));
    assertEquals(Exit.Reason.DEADLINE, ref.termination().join().reason());
    assertEquals(ofMillis(100), sim.elapsed());
    assertEquals(List.of(Exit.Reason.RESTARTING), worker.stops);
    sim.expectDeadLetter(DeadLetter.Reason.DEADLINE);
    assertLedger(sim, 0, 1, 1);
  }

  @SimulatedTest
  void theLongestDeadlinesLetEverythingDrain() {
    Duration longest = ChronoUnit.FOREVER.getDuration();
    sim.advance(ofSeconds(1));
    ActorRef<String> ref =
        fill(sim.spawn(worker.spec().withStopTimeout(longest).withHandlerTimeout(longest)), 100);
    ref.stop(ofNanos(Long.MAX_VALUE - 1));
    assertTrue(sim.system().shutdown(longest).isClean());
    assertEquals(List.of(Exit.Reason.STOPPED), worker.stops);
    assertLedger(sim, 100, 0, 0);
  }
}
