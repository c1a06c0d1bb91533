package dev.understudy.benchmarks.soak;

import static dev.understudy.benchmarks.soak.Ledger.Outcome.DEAD_LETTERED;
import static dev.understudy.benchmarks.soak.Ledger.Outcome.FAILED;
import static dev.understudy.benchmarks.soak.Ledger.Outcome.HANDLED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.google.common.collect.Iterables;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.EnumSource.Mode;
import org.junit.jupiter.params.provider.ValueSource;

class SoakTest {
  private final Ledger ledger = new Ledger();
  private final Route route = ledger.route("a to b");
  private final int first = route.issue();
  private final int second = route.issue();

  @Test
  void retriesDeadLettersAndRefusedOffersBalance() {
    route.arrive(first, false);
    route.arrive(first, true);
    route.settle(first, FAILED);
    route.settle(second, DEAD_LETTERED);
    route.issue();
    route.withdraw();
    assertFaults();
    assertEquals(2, ledger.sent());
  }

  @Test
  void findsALostMessage() {
    handle(second);
    assertFaults("lost: a to b #0 was neither handled, failed nor dead-lettered");
  }

  @Test
  void findsAMessageHandledTwice() {
    handle(first);
    handle(second);
    handle(second);
    assertFaults(
        "doubled: a to b #1 reached its handler again",
        "doubled: a to b #1 was HANDLED after another end");
  }

  @Test
  void findsALossAndADoubleThatCancelInTheSums() {
    handle(first);
    route.settle(first, DEAD_LETTERED);
    assertFaults(
        "doubled: a to b #0 was DEAD_LETTERED after another end",
        "lost: a to b #1 was neither handled, failed nor dead-lettered");
  }

  @Test
  void findsReorderedMessages() {
    handle(second);
    handle(first);
    assertFaults("reordered: a to b #0 came after #1");
  }

  @Test
  void findsAnAskLeftPending() {
    Ledger asks = new Ledger();
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Object> mute = system.spawn(ActorSpec.of(() -> (message, context) -> {}));
      Outbox outbox = new Outbox("a", asks, List.of(mute), 1, new SplittableRandom(1));
      assertFalse(outbox.ask(0, Parcel.Errand.NONE, Outbox.FOREVER).isDone());
      outbox.findPending();
    }
    assertEquals(List.of("pending: the future of ask #0 outlived the system"), asks.faults());
  }

  @Test
  void anEpisodeThatLosesAMessageHasAFault() throws InterruptedException {
    Episode episode =
        plantedEpisode(
            scene -> {
              Parcel unused = scene.post.parcel();
              return (context, random) -> {};
            });
    episode.run(Rig.PATIENCE);
    assertEquals(
        List.of("lost: an act #0 was neither handled, failed nor dead-lettered"),
        episode.ledger.faults());
  }

  @Test
  void anEpisodeThatLeavesAFuturePendingHasAFault() throws InterruptedException {
    Episode episode =
        plantedEpisode(
            scene -> {
              CompletableFuture<?> unused = scene.follow("a future", new CompletableFuture<>());
              return (context, random) -> {};
            });
    episode.run(Rig.PATIENCE);
    assertEquals(List.of("pending: a future outlived the system"), episode.ledger.faults());
  }

  @Test
  void aHangIsReportedWithTheSeedTheSnapshotAndTheThreads() throws InterruptedException {
    CountDownLatch stuck = new CountDownLatch(1);
    CountDownLatch released = new CountDownLatch(1);
    Episode episode =
        plantedEpisode(
            scene -> {
              scene.clerks("culprit", 1).tell(scene.post.chore(() -> holdOn(stuck, released)));
              return (context, random) -> {};
            });
    episode.start();
    try {
      stuck.await();
      episode.await(Duration.ofMillis(1));
      String report = Iterables.getOnlyElement(episode.ledger.faults());
      for (String part : List.of("hang: ", "seed=1,", "culprit: ", "SoakTest.holdOn")) {
        assertTrue(report.contains(part), () -> part + " is missing from " + report);
      }
    } finally {
      released.countDown();
      episode.await(Rig.PATIENCE);
    }
    assertEquals(1, episode.ledger.faultCount());
  }

  @Test
  void seedsFixThePlansAndMixEveryShapeWithEveryKindOfEpisode() {
    Set<List<Object>> mixes = new HashSet<>();
    for (long seed = 1; seed <= 500; seed++) {
      Plan plan = Plan.of(seed);
      assertEquals(plan, Plan.of(seed));
      plan.shapes().forEach(shape -> mixes.add(List.of(shape, plan.rough(), plan.deadlines())));
    }
    assertEquals(4 * Shape.values().length, mixes.size());
  }

  /** Without deadlines, since a starved machine can outlast their grace period. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anEpisodeBalances(boolean rough) throws InterruptedException {
    assertTrue(balanced(new Plan(1, rough, false, Set.of())).ledger.sent() > 0);
  }

  @ParameterizedTest
  @EnumSource(mode = Mode.MATCH_NONE, names = ".*_LOG")
  void aShapeBalances(Shape shape) throws InterruptedException {
    balanced(new Plan(1, true, false, Set.of(shape)));
    // An episode may close before any handler has got through the act.
    long finished = 0;
    for (long seed = 1; finished == 0; seed++) {
      finished = balanced(new Plan(seed, false, false, Set.of(shape))).actsFinished.sum();
    }
  }

  @ParameterizedTest
  @EnumSource(mode = Mode.MATCH_ALL, names = ".*_LOG")
  void aBrokenLogBalances(Shape shape) throws Exception {
    try (Fork fork = Fork.start(List.of(FaultyLog.FLAG), WithBrokenLog.class, shape.name())) {
      assertEquals(0, fork.exitCode(), fork::err);
    }
  }

  @Test
  void shapesThatADeadlineCutsShortBalance() throws InterruptedException {
    Set<Shape> shapes = EnumSet.complementOf(EnumSet.of(Shape.BLOCKED_LOG, Shape.THROWING_LOG));
    Episode episode = new Episode(new Plan(1, false, true, shapes));
    episode.run(Rig.PATIENCE);
    List<String> faults = episode.ledger.faults();
    assumeFalse(
        hasFault(faults, "abandoned:") && !hasFault(faults, "hang:") && !hasFault(faults, "leak:"),
        "a starved call outlasted its grace period, and returned later");
    assertEquals(List.of(), faults);
  }

  /** A JVM chooses its logging backend once, so these episodes get one of their own. */
  static final class WithBrokenLog {
    public static void main(String[] arguments) throws InterruptedException {
      for (long seed = 1; FaultyLog.brokenCalls() == 0; seed++) {
        balanced(new Plan(seed, false, false, Set.of(Shape.valueOf(arguments[0]))));
      }
    }
  }

  private static Episode balanced(Plan plan) throws InterruptedException {
    Episode episode = new Episode(plan);
    episode.run(Rig.PATIENCE);
    assertEquals(List.of(), episode.ledger.faults(), plan::toString);
    return episode;
  }

  private static Episode plantedEpisode(Function<Scene, Act> setting) {
    return new Episode(new Plan(1, false, false, Set.of()), List.of(setting));
  }

  private static void holdOn(CountDownLatch stuck, CountDownLatch released) {
    stuck.countDown();
    Uninterruptibles.awaitUninterruptibly(released);
  }

  private static boolean hasFault(List<String> faults, String kind) {
    return faults.stream().anyMatch(fault -> fault.startsWith(kind));
  }

  private void handle(int number) {
    route.arrive(number, false);
    route.settle(number, HANDLED);
  }

  private void assertFaults(String... expected) {
    ledger.findLost();
    assertEquals(List.of(expected), ledger.faults());
    assertEquals(expected.length, ledger.faultCount());
  }
}
