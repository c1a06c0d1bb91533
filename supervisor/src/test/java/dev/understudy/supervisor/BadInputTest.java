package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.supervisor.Stage.Step;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

class BadInputTest extends Staged {
  private static void assertRefused(Class<? extends Throwable> type, String text, Executable call) {
    String message = assertThrows(type, call).getMessage();
    assertTrue(message.contains(text), message);
  }

  @Test
  void policyQuotesTheValueThatItRefuses() {
    Policy policy = Policy.oneForOne();
    assertRefused(IllegalArgumentException.class, "-1", () -> policy.withMaxRestarts(-1, HOUR));
    assertRefused(
        IllegalArgumentException.class, "window", () -> policy.withMaxRestarts(1, Duration.ZERO));
    assertRefused(NullPointerException.class, "window", () -> policy.withMaxRestarts(1, null));
    assertRefused(
        IllegalArgumentException.class, "PT1H", () -> policy.withBackoff(HOUR, Duration.ZERO));
    assertRefused(
        IllegalArgumentException.class,
        "PT-1H",
        () -> policy.withStartBackoff(HOUR.negated(), HOUR));
    assertRefused(NullPointerException.class, "type", () -> policy.on(null, Directive.STOP));
    assertRefused(NullPointerException.class, "directive", () -> policy.on(Error.class, null));
  }

  @Test
  void refusedCallsLeaveTheSupervisorWorking() {
    Policy policy = Policy.oneForAll();
    Supervisor app = supervisor(policy);
    ActorSpec<Step> spec = stage.actor("a");
    ActorRef<Step> a = app.start(spec);
    assertRefused(IllegalArgumentException.class, "\"a\"", () -> app.spawn(spec));
    assertRefused(IllegalArgumentException.class, "\"a\"", () -> app.start(spec));
    assertRefused(
        IllegalArgumentException.class, "\"a\"", () -> Supervisor.create(app, "a", policy));
    assertRefused(
        IllegalArgumentException.class, "x/y", () -> Supervisor.create(app, "x/y", policy));
    assertRefused(
        IllegalArgumentException.class,
        "x/y",
        () -> SupervisorService.of(app, "x/y", policy, HOUR, root -> {}));
    assertRefused(NullPointerException.class, "name", () -> Supervisor.create(app, null, policy));
    assertRefused(NullPointerException.class, "policy", () -> Supervisor.create(app, "b", null));
    assertRefused(NullPointerException.class, "parent", () -> Supervisor.create(null, "b", policy));
    assertRefused(NullPointerException.class, "spec", () -> app.spawn(null));
    assertRefused(NullPointerException.class, "role", () -> app.spawn(spec, null));
    assertRefused(NullPointerException.class, "role", () -> app.start(spec, null));
    assertRefused(IllegalArgumentException.class, "deadline", () -> app.stop(HOUR.negated()));
    ping(a);
    stage.expect("+a");
    rig.assertLedger(1);
  }

  @Test
  void stoppedSupervisorRefusesChildren() {
    Supervisor app = supervisor(Policy.oneForOne());
    app.stop();
    assertRefused(IllegalStateException.class, "/app", () -> app.spawn(stage.actor("a")));
    assertRefused(IllegalStateException.class, "/app", () -> app.start(stage.actor("a")));
    assertRefused(
        IllegalStateException.class, "/app", () -> Supervisor.create(app, "b", Policy.oneForOne()));
    rig.assertLedger(0);
  }
}
