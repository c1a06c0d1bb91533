package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.PATIENCE;
import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.fail;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Snapshot;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.EOFException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class PolicyOptionsTest extends Staged {
  @Test
  void aTypeWithItsOwnLimitCountsAgainstNoOther() {
    Supervisor app =
        supervisor(
            Policy.oneForOne()
                .withMaxRestarts(2, HOUR)
                .withMaxRestarts(IOException.class, 2, HOUR)
                .withMaxRestarts(Error.class, 2, HOUR));
    ActorRef<Step> actor = stage.start(app, "a").get(0);
    for (int i = 0; i < 2; i++) {
      actor.tell(fail(new EOFException()));
      actor.tell(fail(new AssertionError()));
      actor.tell(fail(new IllegalStateException()));
    }
    ping(actor);
    actor.tell(fail(cause));
    assertCause(app.termination());
    until(() -> !rig.system().snapshot().givenUp().isEmpty());
    Snapshot givenUp = rig.system().snapshot().givenUp().get(0);
    assertEquals(Snapshot.Kind.SUPERVISOR, givenUp.kind());
    assertEquals(Optional.of(cause), givenUp.lastFailure());
  }

  @Test
  void aTypesLimitHoldsUnderUnlimitedRestarts() {
    Supervisor app =
        supervisor(
            Policy.oneForAll().withMaxRestarts(IOException.class, 0, HOUR).withUnlimitedRestarts());
    stage.start(app, "a").get(0).tell(fail(cause));
    assertCause(app.termination());
  }

  @Test
  void onlyTheTypeWithABackoffWaitsAndThatIsNotIdle() throws Exception {
    Supervisor app = supervisor(Policy.oneForOne().withBackoff(IOException.class, HOUR, HOUR));
    ActorRef<Step> actor = stage.start(app, "a").get(0);
    actor.tell(fail(new IllegalStateException()));
    stage.expect("-a +a");
    assertTrue(rig.system().awaitIdle(PATIENCE));
    actor.tell(fail(cause));
    stage.expect("-a");
    assertFalse(rig.system().awaitIdle(Duration.ofMillis(50)));
    stage.expect("");
  }

  @Test
  void theNearestClassChoosesTheBackoff() {
    Supervisor app =
        supervisor(
            Policy.oneForOne()
                .withBackoff(IOException.class, Duration.ZERO, Duration.ZERO)
                .withBackoff(Exception.class, HOUR, HOUR)
                .withBackoff(HOUR, HOUR));
    stage.start(app, "a").get(0).tell(fail(new EOFException()));
    stage.expect("-a +a");
  }

  @Test
  void aParallelStopDrainsAllChildrenAtOnceAndIsNoPool() {
    Supervisor app = supervisor(Policy.oneForOne().withParallelStop());
    List<Hold> holds = List.of(new Hold(), new Hold(), new Hold());
    holds.forEach(hold -> app.start(stage.actor("a" + holds.indexOf(hold), NOTHING, hold)));
    assertEquals(Snapshot.Kind.SUPERVISOR, rig.system().snapshot().children().get(0).kind());
    app.stop();
    holds.forEach(Hold::awaitEntered);
    holds.forEach(Hold::release);
    assertEquals(Exit.Reason.STOPPED, app.termination().join().reason());
  }

  @Test
  void aTemporarySupervisorEndsAloneAndAnEssentialOneTakesItsParent() {
    Supervisor app = supervisor(Policy.oneForAll());
    ActorRef<Step> sibling = stage.start(app, "sibling").get(0);
    Policy strict = Policy.oneForOne().withMaxRestarts(0, HOUR);
    Supervisor temporary = Supervisor.create(app, "temporary", strict, Role.TEMPORARY);
    stage.start(temporary, "a").get(0).tell(fail(cause));
    assertCause(temporary.termination());
    ping(sibling);
    stage.expect("-a");
    Supervisor.create(app, "essential", strict, Role.ESSENTIAL).stop();
    assertEquals(Exit.Reason.STOPPED, app.termination().join().reason());
    assertThrows(
        IllegalArgumentException.class,
        () -> Supervisor.create(rig.system(), "top", strict, Role.ESSENTIAL));
  }

  @Test
  void aSnapshotGivesThePolicyInWords() {
    Supervisor app =
        supervisor(
            Policy.restForOne()
                .withBackoff(IOException.class, Duration.ofMillis(50), Duration.ofSeconds(2))
                .on(Error.class, Directive.ESCALATE)
                .withParallelStop());
    stage.start(app, "a");
    Optional<String> words =
        Optional.of(
            "rest-for-one, at most 5 restarts in 10 s, backoff from 50 ms to 2 s on IOException,"
                + " ESCALATE on Error, parallel stop");
    assertEquals(
        List.of(Optional.empty(), words, words),
        rig.system().snapshot().stream().map(Snapshot::policy).toList());
  }

  @Test
  void badValuesAreQuoted() {
    Policy policy = Policy.oneForOne();
    assertTrue(
        assertThrows(
                IllegalArgumentException.class, () -> policy.withMaxRestarts(Error.class, -1, HOUR))
            .getMessage()
            .contains("-1"));
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> policy.withBackoff(Error.class, HOUR, Duration.ZERO))
            .getMessage()
            .contains("PT1H"));
    assertThrows(NullPointerException.class, () -> policy.withBackoff(null, HOUR, HOUR));
  }
}
