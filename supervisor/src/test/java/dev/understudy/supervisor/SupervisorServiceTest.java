package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.fail;
import static dev.understudy.supervisor.Stage.onCalls;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.Service;
import com.google.common.util.concurrent.ServiceManager;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SupervisorServiceTest extends Staged {
  private Service service(Policy policy, SupervisorService.Setup setup) {
    return SupervisorService.of(rig.system(), "app", policy, HOUR, setup);
  }

  private static Throwable failureOf(Service service) {
    assertThrows(IllegalStateException.class, service::awaitTerminated);
    return service.failureCause();
  }

  @Test
  void runsOnceEveryChildHasStartedAndDrainsOnStop() {
    Hold hold = new Hold();
    CompletableFuture<ActorRef<Step>> slow = new CompletableFuture<>();
    Service service =
        service(
            Policy.oneForOne(),
            app -> {
              app.start(stage.actor("a"));
              assertThrows(IllegalArgumentException.class, () -> app.spawn(stage.actor("a")));
              slow.complete(
                  Supervisor.create(app, "inner", Policy.oneForOne())
                      .spawn(stage.actor("slow", hold, NOTHING)));
            });
    ServiceManager manager = new ServiceManager(List.of(service)).startAsync();
    slow.join().tell(stage.note("mail"));
    hold.awaitEntered();
    assertThrows(TimeoutException.class, () -> service.awaitRunning(Duration.ofMillis(50)));
    hold.release();
    manager.awaitHealthy();
    manager.stopAsync().awaitStopped();
    assertEquals(Service.State.TERMINATED, service.state());
    stage.expect("+a +slow mail -slow -a");
    rig.assertLedger(1);
  }

  @Test
  void failsWithTheCauseWhenTheRootGivesUp() {
    CompletableFuture<ActorRef<Step>> a = new CompletableFuture<>();
    Service service =
        service(
            Policy.oneForOne().withMaxRestarts(0, HOUR),
            app -> a.complete(app.spawn(stage.actor("a"))));
    service.startAsync().awaitRunning();
    a.join().tell(fail(cause));
    assertSame(cause, failureOf(service));
    rig.assertLedger(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"setup", "start", "limit", "directive"})
  void failedStartEndsTheTreeAndHangsNoManager(String how) {
    Policy policy =
        Policy.oneForOne()
            .on(IOException.class, how.equals("directive") ? Directive.STOP : Directive.RESTART);
    CompletableFuture<ActorRef<Step>> first = new CompletableFuture<>();
    Service service =
        service(
            policy,
            app -> {
              first.complete(app.start(stage.actor("a")));
              ActorSpec<Step> broken = stage.actor("b", fail(cause), NOTHING);
              switch (how) {
                case "setup" -> throw cause;
                case "start" -> app.start(broken);
                default -> app.spawn(broken);
              }
            });
    ServiceManager manager = new ServiceManager(List.of(service)).startAsync();
    assertThrows(IllegalStateException.class, manager::awaitHealthy);
    manager.stopAsync().awaitStopped();
    assertSame(cause, Throwables.getRootCause(service.failureCause()));
    assertTrue(first.join().termination().isDone());
    rig.assertLedger(0);
  }

  @Test
  void startThatThePolicyRetriesOrThatIsTemporaryDoesNotFailIt() {
    Service service =
        service(
            Policy.oneForOne(),
            app -> {
              app.spawn(stage.actor("flaky", onCalls(crash(), 1, 2), NOTHING));
              app.spawn(stage.actor("temporary", crash(), NOTHING), Role.TEMPORARY);
            });
    service.startAsync().awaitRunning();
    assertEquals(3, decisions().size());
    service.stopAsync().awaitTerminated();
    rig.assertLedger(0);
  }

  @Test
  void stopsWhileAStartIsStillBeingRetried() {
    Policy policy = Policy.oneForOne().withUnlimitedRestarts().withBackoff(HOUR, HOUR);
    Service service = service(policy, app -> app.spawn(stage.actor("a", crash(), NOTHING)));
    service.startAsync();
    stage.expect("+a -a");
    service.stopAsync().awaitTerminated();
    rig.assertLedger(0);
  }

  @Test
  void stopsDuringItsSetup() {
    Hold hold = new Hold();
    Service service =
        service(
            Policy.oneForOne(),
            app -> {
              hold.run(null);
              app.start(stage.actor("refused"));
            });
    service.startAsync();
    hold.awaitEntered();
    service.stopAsync();
    hold.release();
    service.awaitTerminated();
    rig.assertLedger(0);
  }

  @Test
  void terminatesWhenTheSystemClosesAndFailsOnAClosedOne() {
    Service service = service(Policy.oneForOne(), app -> app.spawn(stage.actor("a")));
    service.startAsync().awaitRunning();
    rig.assertLedger(0);
    service.awaitTerminated();
    Service late = service(Policy.oneForOne(), app -> {}).startAsync();
    assertInstanceOf(IllegalStateException.class, failureOf(late));
  }

  @Test
  void stopNeedsNoHelpFromTheSetup() {
    Hold hold = new Hold();
    CompletableFuture<Thread> starter = new CompletableFuture<>();
    Service service =
        service(
            Policy.oneForOne(),
            app -> {
              starter.complete(Thread.currentThread());
              hold.run(null);
            });
    service.startAsync();
    hold.awaitEntered();
    service.stopAsync().awaitTerminated();
    assertTrue(starter.join().isDaemon());
    hold.release();
    rig.assertLedger(0);
  }

  @Test
  void neverRunsIfTheSystemEndsBeforeAChildIsUp() {
    Hold hold = new Hold();
    Service service =
        service(Policy.oneForOne(), app -> app.spawn(stage.actor("slow", hold, NOTHING)));
    CompletableFuture<Service.State> from = new CompletableFuture<>();
    service.addListener(
        new Service.Listener() {
          @Override
          public void terminated(Service.State before) {
            from.complete(before);
          }
        },
        Runnable::run);
    service.startAsync();
    hold.awaitEntered();
    rig.system().shutdown(Duration.ZERO);
    hold.release();
    assertEquals(Service.State.STARTING, from.join());
  }
}
