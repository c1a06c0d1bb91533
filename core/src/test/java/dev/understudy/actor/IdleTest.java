package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class IdleTest {
  private static final Duration MOMENT = Duration.ofMillis(20);

  @RegisterExtension final Stage stage = new Stage();

  private void assertIdleOnlyAfter(Runnable release) throws InterruptedException {
    assertFalse(stage.system().awaitIdle(MOMENT));
    assertFalse(stage.system().awaitIdle(Duration.ZERO));
    release.run();
    assertTrue(stage.system().awaitIdle(PATIENCE));
  }

  static Stream<Lane> lanes() {
    return Stream.of(
        Lane.shared(), Lane.blocking(), Lane.compute(), Lane.dedicated(), Lane.pinned(1));
  }

  @Test
  void anEmptyAndAnEndedSystemAreIdle() throws Exception {
    assertTrue(stage.system().awaitIdle(Duration.ZERO));
    stage.spawn("actor");
    stage.system().close();
    assertTrue(stage.system().awaitIdle(PATIENCE));
  }

  @ParameterizedTest
  @MethodSource("lanes")
  void aRunningCallCounts(Lane lane) throws Exception {
    assertIdleOnlyAfter(stage.spawn("actor", lane).hold()::release);
  }

  @Test
  void anOpenPipeCounts() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<String> result = new CompletableFuture<>();
    actor.perform(context -> context.pipe(result, (value, failure) -> value));
    assertIdleOnlyAfter(() -> result.complete("piped"));
    assertEquals(List.of("piped"), actor.seen());
    stage.countSent(1);
  }

  @Test
  void aStopCounts() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = stage.newHold();
    actor.onStop(context -> hold.politely());
    actor.sync();
    actor.ref.stop();
    assertIdleOnlyAfter(hold::release);
  }

  @Test
  void chainedCodeCounts() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold chained = stage.newHold();
    var unused = actor.ask().thenRunAsync(chained::ignoringInterrupts);
    assertIdleOnlyAfter(chained::release);
  }

  @Test
  void futureTimersDoNot() throws Exception {
    Puppet actor = stage.spawn("actor");
    Cancellable timer = actor.call(context -> context.after(Stage.HOUR, "later"));
    actor.perform(context -> context.every(Duration.ofMillis(50), "tick"));
    assertTrue(stage.system().awaitIdle(PATIENCE));
    timer.cancel();
  }

  /** The token runs against the order of the walk, over every kind of lane. */
  @Test
  void aMessageThatKeepsMovingIsNeverMissed() throws Exception {
    List<Lane> lanes = lanes().toList();
    List<ActorRef<Integer>> ring = new ArrayList<>();
    AtomicInteger finished = new AtomicInteger();
    for (int i = 0; i < 200; i++) {
      Actor<Integer> hop =
          (left, context) -> {
            if (left == 0) {
              finished.incrementAndGet();
            } else {
              ring.get(left * 37 % ring.size()).tell(left - 1);
            }
          };
      Lane lane = i < 20 ? lanes.get(i % lanes.size()) : Lane.shared();
      ring.add(stage.system().spawn(ActorSpec.of("hop-" + i, () -> hop).withLane(lane)));
    }
    for (int round = 1; round <= 100; round++) {
      ring.get(0).tell(50);
      stage.countSent(51);
      until(() -> stage.system().awaitIdle(Duration.ZERO));
      assertEquals(round, finished.get());
    }
  }

  @Test
  void throwsInAHandlerAndOnAnInterrupt() {
    Puppet actor = stage.spawn("actor");
    assertMentions(
        Stage.failureOf(
            IllegalStateException.class, actor.begin(c -> c.system().awaitIdle(PATIENCE))),
        "awaitIdle",
        "handler");
    actor.hold();
    Thread.currentThread().interrupt();
    assertThrows(InterruptedException.class, () -> stage.system().awaitIdle(PATIENCE));
    assertMentions(
        assertThrows(
            IllegalArgumentException.class, () -> stage.system().awaitIdle(Duration.ofSeconds(-1))),
        "PT-1S");
  }
}
