package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.awaitState;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.onCalls;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Snapshot;
import dev.understudy.actor.Snapshot.State;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a snapshot says of actors and supervisors that are not simply up. */
class StatesTest {
  @RegisterExtension final Rig rig = new Rig();
  private final Stage stage = new Stage();
  private final Hold hold = new Hold();

  private Snapshot view(String path) {
    return rig.system().snapshot().stream()
        .filter(node -> node.path().equals(path))
        .findFirst()
        .orElseThrow();
  }

  private Supervisor app() {
    return Supervisor.create(rig.system(), "app", Policy.oneForOne());
  }

  @Test
  void actorIsStartingUntilItsFirstOnStartHasReturned() {
    rig.system().spawn(stage.actor("a", hold, NOTHING));
    hold.awaitEntered();
    assertEquals(State.STARTING, view("/a").state());
    hold.release();
    awaitState(rig.system(), "/a", State.IDLE);
    rig.assertLedger(0);
  }

  @Test
  void actorIsRestartingUntilItsNextOnStartHasReturned() {
    app().start(stage.actor("a", onCalls(hold, 2), NOTHING)).tell(crash());
    hold.awaitEntered();
    assertEquals(State.RESTARTING, view("/app/a").state());
    hold.release();
    awaitState(rig.system(), "/app/a", State.IDLE);
    rig.assertLedger(1);
  }

  @Test
  void supervisorIsRestartingFromItsFailureUntilItsChildrenAreUp() {
    Policy escalating = Policy.oneForOne().on(IOException.class, Directive.ESCALATE);
    Supervisor inner = Supervisor.create(app(), "inner", escalating);
    Hold stopping = new Hold();
    inner.start(stage.actor("a", onCalls(hold, 2), onCalls(stopping, 1))).tell(crash());
    for (Hold each : List.of(stopping, hold)) {
      each.awaitEntered();
      assertEquals(State.RESTARTING, view("/app/inner").state());
      each.release();
    }
    awaitState(rig.system(), "/app/inner", State.RUNNING);
    rig.assertLedger(1);
  }

  @Test
  void supervisorIsRestartingWhileItIsTakenDownWithItsGroup() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    ActorRef<Step> sibling = app.start(stage.actor("sibling"));
    Supervisor.create(app, "inner", Policy.oneForOne()).start(stage.actor("a", NOTHING, hold));
    sibling.tell(crash());
    hold.awaitEntered();
    assertEquals(State.RESTARTING, view("/app/inner").state());
    hold.release();
    rig.assertLedger(1);
  }

  @Test
  void supervisorThatWaitsForItsFirstStartIsStarting() {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForAll());
    app.start(stage.actor("a", onCalls(hold, 2), NOTHING)).tell(crash());
    hold.awaitEntered();
    Supervisor.create(app, "inner", Policy.oneForOne());
    assertEquals(State.STARTING, view("/app/inner").state());
    hold.release();
    awaitState(rig.system(), "/app/inner", State.RUNNING);
    rig.assertLedger(1);
  }

  @Test
  void workerThatDrainsIsBusy() {
    Pool<Step> pool = Pool.create(rig.system(), stage.actor("pool"), 1, Routing.roundRobin());
    pool.tell(hold);
    hold.awaitEntered();
    pool.stop();
    awaitState(rig.system(), pool.workers().get(0).path(), State.STOPPING);
    assertEquals(1, view("/pool").busyWorkers());
    hold.release();
    rig.assertLedger(1);
  }
}
