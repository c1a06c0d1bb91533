package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.fail;
import static dev.understudy.supervisor.Stage.onCalls;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class RestartOnRequestTest extends Staged {
  static Stream<Policy> strategies() {
    return Stream.of(Policy.oneForOne(), Policy.oneForAll(), Policy.restForOne());
  }

  private static Throwable failureOf(CompletableFuture<?> future) {
    return assertThrows(CompletionException.class, future::join).getCause();
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void restartsOnlyThatChildWithNoFailureBudgetOrBackoff(Policy strategy) {
    Supervisor app = supervisor(strategy.withMaxRestarts(0, HOUR).withBackoff(HOUR, HOUR));
    List<ActorRef<Step>> actors = stage.start(app, "a", "b", "c");
    for (int i = 0; i < 10; i++) {
      app.restart(actors.get(1)).join();
      stage.expect("-b +b");
    }
    assertEquals(List.of(), decisions());
  }

  @Test
  void waitsForTheCallAndKeepsTheMailbox() {
    Supervisor app = supervisor(Policy.oneForOne());
    ActorRef<Step> actor = stage.start(app, "a").get(0);
    Hold hold = new Hold();
    actor.tell(hold);
    hold.awaitEntered();
    actor.tell(stage.note("queued"));
    CompletableFuture<Void> done = app.restart(actor.<Step>adapt(step -> step));
    // Behind the request in the supervisor's events.
    app.start(stage.actor("b"));
    assertFalse(done.isDone());
    hold.release();
    done.join();
    stage.expect("+b -a +a queued");
    rig.assertLedger(2);
  }

  @Test
  void cutsTheChildsBackoffShort() {
    Supervisor app = supervisor(Policy.oneForOne().withBackoff(HOUR, HOUR));
    ActorRef<Step> actor = stage.start(app, "a").get(0);
    actor.tell(crash());
    stage.expect("-a");
    app.restart(actor).join();
    stage.expect("+a");
  }

  @Test
  void anInstanceThatWasStartingAlreadyDoesNotCount() {
    Supervisor app = supervisor(Policy.oneForOne());
    Hold hold = new Hold();
    ActorRef<Step> actor = app.spawn(stage.actor("a", onCalls(hold, 1), NOTHING));
    hold.awaitEntered();
    CompletableFuture<Void> done = app.restart(actor);
    hold.release();
    done.join();
    stage.expect("+a -a +a");
  }

  @ParameterizedTest
  @MethodSource("strategies")
  void endsAStartThatAwaitsForEver(Policy strategy) {
    Supervisor app = supervisor(strategy);
    Step hang = context -> context.await(new CompletableFuture<>(), result -> {});
    ActorRef<Step> actor = app.spawn(stage.actor("a", onCalls(hang, 1), NOTHING));
    stage.expect("+a");
    app.restart(actor).join();
    stage.expect("-a +a");
  }

  @Test
  void endsSuchAStartInAGroupRestartAndKeepsTheOrder() {
    Supervisor app = supervisor(Policy.oneForAll());
    Step hang = context -> context.await(new CompletableFuture<>(), result -> {});
    ActorRef<Step> a = app.start(stage.actor("a", onCalls(hang, 2), NOTHING));
    app.start(stage.actor("b"));
    a.tell(crash());
    stage.expect("+a +b -b -a +a");
    app.restart(a).join();
    stage.expect("-a +a +b");
  }

  @Test
  void aGroupRestartTakesItOverAndKeepsTheOrder() {
    Supervisor app = supervisor(Policy.oneForAll());
    Hold hold = new Hold();
    ActorRef<Step> a = app.start(stage.actor("a"));
    ActorRef<Step> b = app.start(stage.actor("b", NOTHING, onCalls(hold, 1)));
    CompletableFuture<Void> done = app.restart(b);
    hold.awaitEntered();
    a.tell(crash());
    until(() -> !decisions().isEmpty());
    hold.release();
    done.join();
    stage.expect("+a +b -b -a +a +b");
  }

  @Test
  void aFailedStartFailsTheFutureAndThenThePolicyApplies() {
    Supervisor app = supervisor(Policy.oneForOne());
    ActorRef<Step> actor = app.start(stage.actor("a", onCalls(fail(cause), 2), NOTHING));
    assertSame(
        cause, assertInstanceOf(StartException.class, failureOf(app.restart(actor))).getCause());
    ping(actor);
  }

  @Test
  void restartsEachWorkerOfAPool() {
    Supervisor app = supervisor(Policy.oneForOne());
    Pool<Step> pool = Pool.create(app, stage.actor("w"), 2, Routing.roundRobin());
    stage.expect("+w +w");
    app.restart(pool).join();
    stage.expect("-w -w +w +w");
  }

  @Test
  void refusesAStrangerATemporaryChildAndOneThatHasEnded() {
    Supervisor app = supervisor(Policy.oneForOne());
    ActorRef<Step> stranger = rig.system().spawn(stage.actor("stranger"));
    assertEquals(
        "/stranger is not a child of /app",
        assertThrows(IllegalArgumentException.class, () -> app.restart(stranger)).getMessage());
    ActorRef<Step> temporary = app.start(stage.actor("t"), Role.TEMPORARY);
    assertTrue(failureOf(app.restart(temporary)).getMessage().contains("temporary"));
    ping(temporary);
    app.close();
    assertInstanceOf(IllegalStateException.class, failureOf(app.restart(temporary)));
  }

  @Test
  void childrenAreTheLivingActorsAndPoolsOldestFirst() {
    Supervisor app = supervisor(Policy.oneForOne());
    List<ActorRef<Step>> actors = stage.start(app, "a", "b");
    Supervisor.create(app, "below", Policy.oneForOne());
    Pool<Step> pool = Pool.create(app, stage.actor("w"), 2, Routing.roundRobin());
    actors.get(0).stop();
    actors.get(0).termination().join();
    assertEquals(List.of(actors.get(1), pool), app.children());
  }
}
