package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.awaitState;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.onCalls;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.AskException;
import dev.understudy.actor.Snapshot;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Restarts and stops of actors that wait for each other. */
class WaitingTest extends Staged {
  private void awaitWaiting(ActorRef<?> actor) {
    awaitState(rig.system(), actor.path(), Snapshot.State.WAITING);
  }

  @ParameterizedTest
  @ValueSource(strings = {"paused", "in place", "reply"})
  void producerThatWaitsOnACrashedConsumerRestartsWithIt(String how) {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.restForOne());
    ActorRef<Step> store = app.start(stage.actor("store").withCapacity(1));
    ActorRef<Step> parser = stage.start(app, "parser").get(0);
    store.tell(
        context -> {
          hold.run(context);
          throw cause;
        });
    hold.awaitEntered();
    int rows = how.equals("in place") ? 3_000 : how.equals("paused") ? 3 : 1;
    parser.tell(how.equals("reply") ? context -> ping(store) : send(store, rows));
    awaitWaiting(parser);
    hold.release();
    stage.expect("-parser -store +store +parser");
    ping(parser);
    rig.assertLedger(3 + rows);
  }

  private static Step send(ActorRef<Step> target, int count) {
    return context -> Collections.nCopies(count, NOTHING).forEach(target::tell);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void pausedSenderRunsOnWhenTheReceiverEnds(boolean fails) {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForOne().on(IOException.class, Directive.STOP));
    ActorRef<Step> full = app.start(stage.actor("full").withCapacity(1));
    ActorRef<Step> sender = app.start(stage.actor("sender"));
    full.tell(
        context -> {
          hold.run(context);
          (fails ? crash() : NOTHING).run(context);
        });
    hold.awaitEntered();
    sender.tell(send(full, 3));
    awaitWaiting(sender);
    if (fails) {
      hold.release();
    } else {
      full.stop();
    }
    ping(sender);
    hold.release();
    rig.assertLedger(6);
  }

  @Test
  void pauseOutlastsARestart() {
    Hold hold = new Hold();
    ActorRef<Step> full = rig.system().spawn(stage.actor("full").withCapacity(1));
    full.tell(hold);
    hold.awaitEntered();
    ActorRef<Step> sender = stage.start(supervisor(Policy.oneForOne()), "sender").get(0);
    sender.tell(
        context -> {
          send(full, 3).run(context);
          throw cause;
        });
    sender.tell(stage.note("next"));
    awaitWaiting(sender);
    until(() -> rig.system().totals().restarts() == 1);
    awaitWaiting(sender);
    stage.expect("-sender +sender");
    hold.release();
    stage.expect("next");
    rig.assertLedger(6);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void childThatAsksItsStoppingOrRestartingParentIsFailedPromptly(boolean restarts) {
    ActorRef<Step> parent = stage.start(supervisor(Policy.oneForOne()), "parent").get(0);
    CompletableFuture<Throwable> outcome = new CompletableFuture<>();
    Step asks =
        context -> outcome.complete(assertThrows(CompletionException.class, () -> ping(parent)));
    parent.tell(context -> context.spawn(stage.actor("child", NOTHING, asks)));
    stage.expect("+child");
    parent.tell(restarts ? crash() : context -> context.self().stop());
    assertInstanceOf(AskException.class, outcome.join().getCause());
    stage.expect(restarts ? "-child -parent +parent" : "-child -parent");
    rig.assertLedger(3);
  }

  @Test
  void onStopThatFloodsAFailedSiblingDoesNotHangTheRestart() {
    Supervisor app = supervisor(Policy.restForOne());
    ActorRef<Step> store = app.start(stage.actor("store").withCapacity(1));
    app.start(stage.actor("parser", NOTHING, onCalls(send(store, 3_000), 1)));
    store.tell(crash());
    stage.expect("+store +parser -parser -store +store +parser");
    rig.assertLedger(3_001);
  }

  @Test
  void onStopThatAsksAFailedSiblingDoesNotHangTheRestart() {
    Supervisor app = supervisor(Policy.restForOne());
    ActorRef<Step> store = app.start(stage.actor("store"));
    Supervisor inner = Supervisor.create(app, "inner", Policy.oneForOne());
    inner.start(stage.actor("parser", NOTHING, onCalls(context -> ping(store), 1)));
    store.tell(crash());
    stage.expect("+store +parser -parser -store +store +parser");
    rig.assertLedger(2);
  }

  @Test
  void onStopThatAsksFarDownASubtreeThatHasFailedDoesNotHangAnyRestart() {
    Supervisor app = supervisor(Policy.restForOne());
    Supervisor deepest = app;
    for (int i = 0; i < 200; i++) {
      deepest = Supervisor.create(deepest, "s", Policy.oneForOne().withMaxRestarts(0, Stage.HOUR));
    }
    ActorRef<Step> store = deepest.start(stage.actor("store"));
    app.start(stage.actor("parser", NOTHING, onCalls(context -> ping(store), 1, 2)));
    stage.clear();
    for (int i = 0; i < 2; i++) {
      store.tell(crash());
      stage.expect("-parser -store +store +parser");
    }
    rig.assertLedger(4);
  }

  @Test
  void onStartMayAskAnOlderSiblingInARestart() {
    Supervisor app = supervisor(Policy.oneForAll());
    ActorRef<Step> store = app.start(stage.actor("store"));
    ActorRef<Step> parser = app.start(stage.actor("parser", context -> ping(store), NOTHING));
    parser.tell(crash());
    ping(parser);
    assertEquals(List.of("/app/parser RESTART"), decisions());
    rig.assertLedger(4);
  }
}
