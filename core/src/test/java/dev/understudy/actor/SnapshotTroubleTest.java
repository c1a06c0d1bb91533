package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SnapshotTroubleTest {
  @RegisterExtension final Stage stage = new Stage();

  private static boolean isHeld(Snapshot view) {
    return view.stack().stream().anyMatch(at -> at.getClassName().equals(Hold.class.getName()));
  }

  @Test
  void aStalledCallIsStuckWithItsTimeAndStackUntilItReturns() throws Exception {
    Duration threshold = Duration.ofMillis(40);
    stage.build(builder -> builder.stallThreshold(Lane.shared(), threshold));
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.block();
    until(() -> !stage.events.stalls().isEmpty() && actor.view().isStuck());
    Snapshot view = actor.view();
    assertTrue(view.callTime().orElseThrow().compareTo(threshold) >= 0);
    assertTrue(isHeld(view));
    assertMentions(view, "stuck");
    hold.release();
    assertTrue(stage.system().awaitIdle(PATIENCE));
    assertFalse(actor.view().isStuck());
    assertEquals(Optional.empty(), actor.view().callTime());
  }

  @Test
  void aLongCallOnALaneWithoutAThresholdShowsItsStack() {
    Puppet actor = stage.spawn("actor", Lane.blocking());
    actor.hold();
    until(() -> isHeld(actor.view()));
    assertFalse(actor.view().isStuck());
    assertTrue(actor.view().callTime().orElseThrow().toSeconds() >= 1);
  }

  @Test
  void theLatestChildrenThatAFailureEndedAreKeptUntilTheirNameIsTaken() throws Exception {
    IOException cause = new IOException();
    stage.spawn("orderly").stop();
    for (int i = 0; i < 20; i++) {
      stage.spawn("actor-" + i).crash(cause);
      assertTrue(stage.system().awaitIdle(PATIENCE));
    }
    stage.spawn("actor-4").stop();
    List<Snapshot> givenUp = stage.system().snapshot().givenUp();
    assertEquals(
        IntStream.range(5, 20).mapToObj(i -> "/actor-" + i).toList(),
        givenUp.stream().map(Snapshot::path).toList());
    assertEquals(Snapshot.State.ENDED, givenUp.get(0).state());
    assertEquals(Optional.of(cause), givenUp.get(0).lastFailure());
    assertEquals(1, givenUp.get(0).failed());
  }

  @Test
  void gaugesShowOnTheirNodeUntilCancelledAndABrokenOneIsLeftOut() throws Exception {
    stage.spawn("store").child("store");
    Cancellable rows = stage.system().addGauges("/store", () -> Map.of("rows", 7L));
    var unused = stage.system().addGauges("/store", () -> Map.of("rows", Long.valueOf("x")));
    assertEquals(
        List.of(Map.of(), Map.of("rows", 7L), Map.of()),
        stage.system().snapshot().stream().map(Snapshot::gauges).toList());
    assertMentions(stage.system().snapshot(), "rows 7");
    assertTrue(rows.cancel());
    assertTrue(stage.system().snapshot().stream().allMatch(node -> node.gauges().isEmpty()));
    assertMentions(
        assertThrows(
            IllegalArgumentException.class, () -> stage.system().addGauges("store", Map::of)),
        "\"store\"");
  }
}
