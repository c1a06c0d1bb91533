package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.ask;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.onCalls;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;

/** Commands that cross a one-for-one restart, which a child carries out without reporting. */
class RenewalTest extends Staged {
  private final Hold hold = new Hold();
  private ActorRef<Step> held;

  /** A hook that returns as the halt arrives, since that ends its wait. */
  private final Step untilHalted =
      context -> assertThrows(CompletionException.class, ask(held)::join);

  @Test
  void subtreeRestartThatComesDuringOnStopStartsTheChildOnce() {
    restartSubtreeWhileHeld(NOTHING, onCalls(untilHalted, 1));
    stage.expect("-a -b +b +a");
    rig.assertLedger(5);
  }

  @Test
  void subtreeRestartThatComesDuringOnStartStopsTheNewInstance() {
    restartSubtreeWhileHeld(onCalls(untilHalted, 2), NOTHING);
    stage.expect("-a +a -a -b +b +a");
    rig.assertLedger(5);
  }

  private void restartSubtreeWhileHeld(Step onStart, Step onStop) {
    held = rig.system().spawn(ActorSpec.<Step>of(() -> Step::run));
    held.tell(hold);
    Policy policy = Policy.oneForOne().on(AssertionError.class, Directive.ESCALATE);
    Supervisor inner = Supervisor.create(supervisor(Policy.oneForOne()), "inner", policy);
    ActorRef<Step> b = inner.start(stage.actor("b"));
    ActorRef<Step> a = inner.start(stage.actor("a", onStart, onStop));
    stage.clear();
    a.tell(crash());
    until(() -> rig.system().snapshot().stream().anyMatch(node -> node.waitingOn().isPresent()));
    b.tell(Stage.fail(new AssertionError("escalated")));
    ping(a);
    hold.release();
  }

  @Test
  void startThatFailsCountsAgainstTheLimitAndKeepsTheMail() {
    Supervisor app = supervisor(Policy.oneForOne().withMaxRestarts(2, HOUR));
    ActorRef<Step> a = app.start(stage.actor("a", onCalls(crash(), 2), NOTHING));
    List.of(crash(), stage.note("kept"), Stage.fail(cause)).forEach(a::tell);
    assertCause(app.termination());
    stage.expect("+a -a +a -a +a kept -a");
    rig.assertLedger(3);
  }
}
