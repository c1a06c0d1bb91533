package dev.understudy.testkit.timing;

import static dev.understudy.testkit.Actors.assertLedger;
import static dev.understudy.testkit.Actors.relay;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofDays;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Range;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;

class BackoffTest {
  private static final Duration LONGEST = ChronoUnit.FOREVER.getDuration();
  private static final Policy UNLIMITED = Policy.oneForOne().withUnlimitedRestarts();
  private static final Policy NO_RESTARTS = Policy.oneForOne().withMaxRestarts(0, ofHours(1));

  private Simulation sim;
  private Worker worker;

  @BeforeEach
  void createWorker(Simulation sim) {
    this.sim = sim;
    worker = new Worker(sim);
  }

  /** Crashes the worker, runs until it is up again, and returns how long that took. */
  private Duration downtime(ActorRef<String> ref) {
    Duration before = sim.elapsed();
    ref.tell("crash");
    ref.tell("next");
    for (int seen = worker.handled.size(); worker.handled.size() == seen; ) {
      sim.advance(ofMillis(5));
    }
    return worker.starts.get(worker.starts.size() - 1).minus(before);
  }

  private static void assertMillis(long low, long high, Duration actual) {
    assertTrue(
        Range.closed(ofMillis(low), ofMillis(high)).contains(actual),
        () -> actual + " is not from " + low + " to " + high + " ms");
  }

  @SimulatedTest
  void mailWaitsInOrderThroughEachBackoff() {
    ActorRef<String> ref =
        worker.startUnder(Policy.oneForOne().withBackoff(ofMillis(50), ofSeconds(5)));
    List.of("crash", "1", "crash", "2", "3").forEach(ref::tell);
    sim.advance(ofMillis(49));
    assertEquals(List.of(), worker.handled);
    sim.advance(ofMillis(100));
    assertEquals(List.of("1"), worker.handled);
    sim.advance(ofMillis(40));
    assertEquals(List.of("1", "2", "3"), worker.handled);
    assertLedger(sim, 3, 2, 0);
  }

  @SimulatedTest
  void aStartThatFailsForAWhileRecoversAndOthersAreServedMeanwhile() {
    sim.allowFailures();
    Supervisor app =
        Supervisor.create(
            sim.system(), "app", Policy.oneForOne().withBackoff(ofMillis(50), ofSeconds(5)));
    ActorRef<String> ref = app.start(worker.spec());
    Worker sibling = new Worker(sim);
    ActorRef<String> other = app.start(sibling.spec());
    worker.startFails = () -> sim.elapsed().toMillis() < 200;
    ref.tell("crash");
    ref.tell("kept");
    sim.advance(ofMillis(100));

    other.tell("served");
    other.stop();
    assertEquals(Exit.Reason.STOPPED, other.termination().join().reason());
    assertEquals(List.of("served"), sibling.handled);
    assertEquals(ofMillis(100), sim.elapsed());

    sim.advance(ofMillis(400));
    assertEquals(List.of("kept"), worker.handled);
    assertEquals(4, worker.starts.size());
    assertLedger(sim, 2, 1, 0);
  }

  @SimulatedTest
  void theDelayDoublesUpToTheCapAndStaysThere() {
    ActorRef<String> ref = worker.startUnder(UNLIMITED.withBackoff(ofMillis(50), ofSeconds(1)));
    for (long base = 50; base <= 800; base *= 2) {
      assertMillis(base, base * 5 / 4 + 1, downtime(ref));
    }
    for (int failures = 5; failures < 200; failures++) {
      assertMillis(800, 1_000, downtime(ref));
    }
    assertLedger(sim, 200, 200, 0);
  }

  @SimulatedTest
  void jitterSpreadsActorsThatFailTogetherEvenAtTheCap() {
    sim.allowFailures();
    Supervisor app =
        Supervisor.create(sim.system(), "app", UNLIMITED.withBackoff(ofMillis(100), ofMillis(200)));
    List<Worker> workers = Stream.generate(() -> new Worker(sim)).limit(20).toList();
    for (Worker each : workers) {
      ActorRef<String> ref = app.start(each.spec());
      Collections.nCopies(3, "crash").forEach(ref::tell);
    }
    sim.advance(ofSeconds(1));
    for (int restart : List.of(1, 2, 3)) {
      Set<Long> delays = new HashSet<>();
      workers.forEach(
          each ->
              delays.add(each.starts.get(restart).minus(each.starts.get(restart - 1)).toMillis()));
      assertTrue(delays.size() >= 5, delays::toString);
    }
  }

  @SimulatedTest
  void aRunAsLongAsTheCapResetsTheDelayAndAShorterOneDoesNot() {
    ActorRef<String> ref = worker.startUnder(UNLIMITED.withBackoff(ofMillis(40), ofSeconds(2)));
    assertMillis(40, 50, downtime(ref));
    sim.advance(ofMillis(1_990));
    assertMillis(80, 100, downtime(ref));
    sim.advance(ofSeconds(2));
    assertMillis(40, 50, downtime(ref));
  }

  @SimulatedTest
  void aMinutesRunResetsTheDelayHoweverLargeTheCap() {
    ActorRef<String> ref = worker.startUnder(UNLIMITED.withBackoff(ofMillis(40), LONGEST));
    assertMillis(40, 50, downtime(ref));
    assertMillis(80, 100, downtime(ref));
    sim.advance(ofMinutes(1));
    assertMillis(40, 50, downtime(ref));
  }

  @SimulatedTest
  void aStartBackoffSparesFailedMessages() {
    ActorRef<String> ref =
        worker.startUnder(UNLIMITED.withStartBackoff(ofMillis(40), ofSeconds(2)));
    assertEquals(ZERO, downtime(ref));
    worker.startFails = () -> worker.starts.size() < 5;
    assertMillis(40 + 80, 50 + 100, downtime(ref));
    assertEquals(ZERO, downtime(ref));
  }

  @SimulatedTest
  void theLongestBackoffNeitherOverflowsNorHoldsUpAStop() {
    ActorRef<String> ref =
        worker.startUnder(
            Policy.oneForOne().withMaxRestarts(1, LONGEST).withBackoff(LONGEST, LONGEST));
    sim.advance(ofSeconds(1));
    ref.tell("crash");
    ref.tell("kept");
    sim.advance(ofDays(365 * 200));
    assertEquals(1, worker.starts.size());
    Duration before = sim.elapsed();
    sim.system().close();
    assertMillis(0, 1_000, sim.elapsed().minus(before));
    assertLedger(sim, 1, 1, 0);
  }

  @SimulatedTest
  void aPoolRetriesAFailingStartWithABackoff() {
    sim.allowFailures();
    worker.startFails = () -> worker.starts.size() < 3;
    Pool.create(sim.system(), worker.spec(), 1, Routing.balanced()).tell("job");
    sim.advance(ofSeconds(1));
    assertMillis(50 + 100, 63 + 125, worker.starts.get(2));
    assertLedger(sim, 1, 0, 0);
  }

  @SimulatedTest
  void closingANestedSupervisorShortensItsBackoff() {
    sim.allowFailures();
    Supervisor app =
        Supervisor.create(sim.system(), "app", UNLIMITED.withBackoff(ofHours(1), ofHours(1)));
    Supervisor inner = Supervisor.create(app, "inner", NO_RESTARTS);
    List.of("crash", "kept").forEach(inner.start(worker.spec())::tell);
    sim.runUntilIdle();
    inner.close();
    assertEquals(List.of(ZERO, ofSeconds(1)), worker.starts);
    assertLedger(sim, 1, 1, 0);
  }

  @SimulatedTest
  void aSenderIsPausedOnAMailboxInBackoffUntilTheTreeCloses() {
    sim.allowFailures();
    Supervisor app =
        Supervisor.create(sim.system(), "app", UNLIMITED.withBackoff(ofHours(1), ofHours(1)));
    ActorRef<String> store = app.start(worker.spec().withCapacity(1));
    ActorRef<String> parser = app.start(relay("parser", store));
    store.tell("crash");
    sim.runUntilIdle();
    List.of("1", "2", "3", "4").forEach(parser::tell);
    sim.advance(ofMinutes(1));
    assertEquals(2, sim.system().totals().handled(), "one fills the store, and one overdraws");
    app.close();
    assertEquals(ofSeconds(61), sim.elapsed());
    assertEquals(List.of("1", "2", "3", "4"), worker.handled);
    assertLedger(sim, 8, 1, 0);
  }

  @SimulatedTest
  void messagesThatFailWhileTheirSupervisorIsStartingAreNotFailedStarts() {
    sim.allowFailures();
    Supervisor app =
        Supervisor.create(sim.system(), "app", UNLIMITED.withStartBackoff(ofHours(1), ofHours(1)));
    Supervisor inner = Supervisor.create(app, "inner", NO_RESTARTS);
    ActorRef<String> oldest = inner.start(worker.spec());
    // So many that a restart of the subtree is seldom over when the oldest fails again.
    ActorSpec<String> newer = new Worker(sim).spec();
    List<ActorRef<String>> others = Stream.generate(() -> inner.start(newer)).limit(20).toList();
    Collections.nCopies(12, "crash").forEach(oldest::tell);
    oldest.tell("last");
    others.forEach(other -> other.tell("mail"));
    app.close();
    assertEquals(ZERO, sim.elapsed());
    assertEquals(List.of("last"), worker.handled);
    assertLedger(sim, 21, 12, 0);
  }

  @SimulatedTest
  void closeGivesUpOnAStartThatNeverSucceeds() {
    ActorRef<String> ref = worker.startUnder(UNLIMITED.withBackoff(ofMinutes(1), ofHours(1)));
    worker.startFails = () -> true;
    ref.tell("crash");
    ref.tell("stranded");
    sim.advance(ofDays(1));
    sim.system().close();
    assertMillis(0, 5_000, sim.elapsed().minusDays(1));
    assertEquals("stranded", sim.expectDeadLetter(DeadLetter.Reason.ENDED).message());
    assertLedger(sim, 0, 1, 1);
  }
}
