package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.ask;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.fail;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EscalationTest extends Staged {
  private static final Policy NO_RESTARTS = Policy.oneForOne().withMaxRestarts(0, HOUR);

  @Test
  void rootPastItsLimitDrainsTheOthersAndCarriesTheLastCause() {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForOne().withMaxRestarts(1, HOUR));
    List<ActorRef<Step>> actors = stage.start(app, "a", "b");
    List.of(hold, crash(), fail(cause)).forEach(actors.get(1)::tell);
    CompletableFuture<Boolean> queued = ask(actors.get(1));
    hold.release();
    assertCause(app.termination());
    assertSame(
        cause, Throwables.getRootCause(assertThrows(CompletionException.class, queued::join)));
    stage.expect("-b +b -b -a");
    assertEquals(Exit.Reason.STOPPED, actors.get(0).termination().join().reason());
    assertEquals(List.of("/app STOP", "/app/b ESCALATE", "/app/b RESTART"), decisions());
    rig.assertLedger(4);
  }

  @Test
  void firstExceptionStaysTheCauseWhenOnStopThrowsToo() {
    ActorRef<Step> watcher = rig.system().spawn(ActorSpec.<Step>of(() -> Step::run));
    Supervisor app = supervisor(NO_RESTARTS);
    ActorRef<Step> a = app.start(stage.actor("a", NOTHING, crash()));
    watcher.tell(
        context ->
            context.watch(
                a, exit -> stage.note(exit.failure().orElseThrow() == cause ? "notice" : "wrong")));
    ping(watcher);
    a.tell(fail(cause));
    assertCause(a.termination());
    assertCause(app.termination());
    rig.assertLedger(3);
    stage.expect("+a -a notice");
  }

  @Test
  void parentRestartsTheWholeSubtreeBehindTheSameReferences() {
    Supervisor app = supervisor(Policy.oneForOne());
    app.start(stage.actor("other"));
    Supervisor inner = Supervisor.create(app, "inner", Policy.oneForOne().withMaxRestarts(1, HOUR));
    ActorRef<Step> a = inner.start(stage.actor("a"));
    ActorRef<Step> b = stage.start(Supervisor.create(inner, "deep", NO_RESTARTS), "b").get(0);
    for (int round = 0; round < 2; round++) {
      a.tell(crash());
      stage.expect("-a +a");
      a.tell(crash());
      ping(a);
      stage.expect("-b -a +a +b");
    }
    ping(b);
    assertFalse(inner.termination().isDone());
    rig.assertLedger(7);
  }

  @Test
  void escalateDirectivePassesUpTheCauseForTheParentsDirectives() {
    Supervisor app = supervisor(Policy.oneForOne().on(IOException.class, Directive.STOP));
    ActorRef<Step> other = app.start(stage.actor("other"));
    Supervisor inner =
        Supervisor.create(
            app, "inner", Policy.oneForOne().on(IOException.class, Directive.ESCALATE));
    inner.start(stage.actor("a")).tell(fail(cause));
    assertCause(inner.termination());
    ping(other);
    assertEquals(List.of("/app/inner STOP", "/app/inner/a ESCALATE"), decisions());
    rig.assertLedger(2);
  }

  @Test
  void resumeRestartsANestedSupervisor() {
    Supervisor app = supervisor(Policy.oneForOne().on(IOException.class, Directive.RESUME));
    stage.start(Supervisor.create(app, "inner", NO_RESTARTS), "a").get(0).tell(crash());
    stage.expect("-a +a");
    rig.assertLedger(1);
  }

  @Test
  void stuckChildIsNotRestartedBesideItself() {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForAll());
    ActorRef<Step> a = app.start(stage.actor("a"));
    ActorRef<Step> stuck = app.start(stage.actor("stuck").withStopTimeout(Duration.ZERO));
    stuck.tell(hold);
    hold.awaitEntered();
    a.tell(crash());
    assertInstanceOf(TimeoutException.class, app.termination().join().failure().orElseThrow());
    assertEquals(Exit.Reason.ABANDONED, stuck.termination().join().reason());
    hold.release();
    stage.expect("+a +stuck -a");
    rig.assertLedger(2);
  }

  @Test
  void childThatSticksWhileItsSupervisorIsRestartedEscalatesToo() {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForAll().on(TimeoutException.class, Directive.ESCALATE));
    ActorRef<Step> a = app.start(stage.actor("a"));
    Supervisor inner = Supervisor.create(app, "inner", Policy.oneForOne());
    inner.start(stage.actor("stuck").withStopTimeout(Duration.ZERO)).tell(hold);
    hold.awaitEntered();
    a.tell(crash());
    assertInstanceOf(TimeoutException.class, app.termination().join().failure().orElseThrow());
    hold.release();
    rig.assertLedger(2);
  }

  @Test
  void failedStartIsThrownAndTheEarlierChildrenStop() {
    StartException thrown =
        assertThrows(
            StartException.class,
            () -> {
              try (Supervisor app = supervisor(Policy.oneForAll())) {
                app.start(stage.actor("a"));
                app.start(stage.actor("b", fail(cause), NOTHING));
                app.start(stage.actor("c"));
              }
            });
    assertSame(cause, thrown.getCause());
    assertTrue(thrown.getMessage().startsWith("/app/b failed to start"));
    stage.expect("+a +b -b -a");
    rig.assertLedger(0);
  }

  @ParameterizedTest
  @EnumSource
  void failedStartDisturbsNobodyAndFreesTheName(Role role) {
    Supervisor app = supervisor(Policy.oneForAll().on(Exception.class, Directive.ESCALATE));
    stage.start(app, "a");
    for (Exception thrown :
        List.of(cause, new CancellationException(), new CompletionException(cause))) {
      ActorSpec<Step> spec = stage.actor("b", fail(thrown), NOTHING);
      assertSame(
          thrown, assertThrows(StartException.class, () -> app.start(spec, role)).getCause());
      stage.expect("+b -b");
    }
    ping(app.start(stage.actor("b"), role));
    rig.assertLedger(1);
  }

  @Test
  void startWaitsThroughAnInterruptAndKeepsTheFlag() {
    Supervisor app = supervisor(Policy.oneForOne());
    Thread.currentThread().interrupt();
    app.start(stage.actor("a"));
    app.close();
    assertTrue(Thread.interrupted());
    stage.expect("+a -a");
    rig.assertLedger(0);
  }
}
