package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Snapshot.State;
import dev.understudy.actor.Stage.Errand;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.tree.Nodes;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SnapshotTest {
  @RegisterExtension final Stage stage = new Stage();

  private Map<String, Snapshot> byPath() {
    return stage.system().snapshot().stream().collect(Collectors.toMap(Snapshot::path, s -> s));
  }

  @Test
  void showsWhatEachActorIsDoingWithoutWaitingForIt() throws Exception {
    Puppet full = stage.spawn("full", spec -> spec.withCapacity(2).withLane(Lane.blocking()));
    Puppet paused = stage.spawn("paused");
    Puppet asking = paused.child("asking");
    Puppet draining = stage.spawn("draining");
    Puppet idle = stage.spawn("idle");
    stage.spawn("ended").stop();
    full.holdFull();
    paused.run(context -> full.tell("secret"));
    draining.hold();
    asking.run(context -> draining.ask().join());
    paused.awaitWaitingOn(full);
    asking.awaitWaitingOn(draining);
    draining.ref.stop();
    idle.sync();
    Rig.until(() -> idle.view().state() == State.IDLE && idle.view().handled() == 1);
    assertEquals(
        """
        understudy: system, running
          full: running, blocking lane, backlog 3/2
          paused: waiting on /full, shared lane, backlog 0/1024, handled 2
            asking: waiting on /draining, shared lane, backlog 0/1024
          draining: stopping, shared lane, backlog 1/1024
          idle: idle, shared lane, backlog 0/1024, handled 1
        """,
        stage.system().snapshot().toString());
    assertEquals(
        List.of("/", "/full", "/paused", "/paused/asking", "/draining", "/idle"),
        stage.system().snapshot().stream().map(Snapshot::path).toList());
  }

  @Test
  void countsOutlastRestarts() throws Exception {
    Puppet actor = Keeper.restarted(stage, s -> s.withCapacity(1).withOverflow(Overflow.REJECT));
    IOException cause = new IOException();
    actor.sync();
    actor.crash(cause);
    Rig.until(() -> actor.view().restarts() == 1);
    actor.holdFull();
    actor.tellAll(upTo(2));
    Snapshot view = byPath().get("/keeper/kept");
    assertEquals(
        List.of(1L, 1L, 2L, 1L),
        List.of(view.handled(), view.failed(), view.deadLettered(), view.restarts()));
    assertEquals(Optional.of(cause), view.lastFailure());
    assertEquals(Snapshot.Kind.SUPERVISOR, byPath().get("/keeper").kind());
  }

  @Test
  void endedSystemIsAnEmptyTree() {
    stage.spawn("actor");
    stage.system().close();
    assertEquals("understudy: system, ended\n", stage.system().snapshot().toString());
  }

  @Test
  void isSafeWhileActorsComeAndGo() throws Exception {
    Puppet parent = stage.spawn("parent");
    Errand<Boolean> churn =
        Errand.start(
            () -> {
              for (int i = 0; i < 500; i++) {
                parent.child("child").stop();
              }
              return true;
            });
    do {
      assertTrue(Set.of("/", "/parent", "/parent/child").containsAll(byPath().keySet()));
    } while (!churn.isDone());
    assertTrue(resultOf(churn));
  }

  @Test
  void millionActorsPrintBrieflyWithTheOneInTroubleShown() {
    ActorSpec<Object> idle = ActorSpec.of(() -> (message, context) -> {});
    for (int i = 1; i < 1_000_000; i++) {
      stage.system().spawn(idle);
    }
    stage.spawn("troubled", 5).holdFull();
    Snapshot snapshot = stage.system().snapshot();
    assertEquals(1_000_000, snapshot.children().size());
    assertMentions(snapshot, "troubled: running", "backlog 5/5", "... and 999950 more");
    assertEquals(52, snapshot.toString().lines().count());
    // Ending them all at once is quicker than draining them one after another.
    Nodes.behind(stage.system()).stop(Duration.ZERO);
  }
}
