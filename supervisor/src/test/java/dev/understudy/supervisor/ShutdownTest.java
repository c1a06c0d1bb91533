package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.awaitState;
import static dev.understudy.supervisor.Stage.crash;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.ShutdownReport;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Stall;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShutdownTest extends Staged {
  @Test
  void pipelineDrainsFromItsProducerToItsConsumer() {
    Supervisor app = supervisor(Policy.oneForOne());
    AtomicInteger arrived = new AtomicInteger();
    ActorRef<Step> c = app.spawn(stage.actor("c").withCapacity(1));
    ActorRef<Step> b =
        Supervisor.create(app, "inner", Policy.oneForOne()).spawn(stage.actor("b").withCapacity(1));
    ActorRef<Step> a = app.spawn(stage.actor("a"));
    for (int i = 0; i < 100; i++) {
      a.tell(inA -> b.tell(inB -> c.tell(inC -> arrived.incrementAndGet())));
    }
    app.close();
    assertEquals(100, arrived.get());
    rig.assertLedger(300);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 5})
  void failureWhileDrainingRestartsOrEscalatesAndDrainsOn(int restarts) {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForOne());
    Supervisor inner =
        Supervisor.create(app, "inner", Policy.oneForOne().withMaxRestarts(restarts, HOUR));
    ActorRef<Step> a = stage.start(inner, "a").get(0);
    List.of(hold, crash(), stage.note("1"), crash(), stage.note("2")).forEach(a::tell);
    app.stop();
    awaitState(rig.system(), a.path(), Snapshot.State.STOPPING);
    hold.release();
    assertEquals(Exit.Reason.STOPPED, app.termination().join().reason());
    stage.expect("-a +a 1 -a +a 2 -a");
    rig.assertLedger(5);
  }

  @Test
  void childThatHasDrainedIsLeftOutOfALaterGroupRestart() {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForAll());
    List<ActorRef<Step>> actors = stage.start(app, "a", "b", "c");
    List.of(hold, crash(), stage.note("last")).forEach(actors.get(1)::tell);
    app.stop();
    actors.get(2).termination().join();
    hold.release();
    app.close();
    assertEquals(1, decisions().size());
    assertEquals(2, rig.system().totals().restarts());
    rig.assertLedger(3);
    assertEquals(2, rig.system().totals().handled());
  }

  @ParameterizedTest
  @ValueSource(strings = {"alone", "group", "nested"})
  void closeReturnsThoughTheFactoryAlwaysThrows(String shape) {
    Policy policy =
        (shape.equals("group") ? Policy.oneForAll() : Policy.oneForOne()).withUnlimitedRestarts();
    Supervisor app = supervisor(policy);
    Supervisor parent =
        shape.equals("nested")
            ? Supervisor.create(app, "inner", Policy.oneForOne().withMaxRestarts(0, HOUR))
            : app;
    ActorRef<Step> healthy = parent.start(stage.actor("healthy"));
    ActorRef<Step> broken =
        parent.spawn(
            ActorSpec.<Step>of(
                "broken",
                () -> {
                  throw cause;
                }));
    broken.tell(NOTHING);
    broken.tell(NOTHING);
    healthy.tell(NOTHING);
    app.close();
    assertCause(broken.termination());
    rig.assertLedger(3);
    assertEquals(
        List.of(broken.path(), broken.path()),
        rig.events.deadLetters().stream().map(DeadLetter::path).toList());
  }

  @Test
  void deadlineInterruptsTheHandlerDeadLettersTheRestAndRunsOnStop() {
    CountDownLatch entered = new CountDownLatch(1);
    Supervisor app = supervisor(Policy.oneForAll());
    ActorRef<Step> b = stage.start(app, "b").get(0);
    b.tell(
        context -> {
          entered.countDown();
          new CountDownLatch(1).await();
        });
    b.tell(stage.note("never"));
    Uninterruptibles.awaitUninterruptibly(entered);
    app.stop(Duration.ofMillis(10));
    assertEquals(Exit.Reason.DEADLINE, app.termination().join().reason());
    stage.expect("-b");
    assertEquals(List.of("/app/b STOP"), decisions());
    assertEquals(DeadLetter.Reason.DEADLINE, rig.events.deadLetters().get(0).reason());
    rig.assertLedger(2);
  }

  @Test
  void deadlineEndsABackoff() {
    Supervisor app = supervisor(Policy.restForOne().withBackoff(HOUR, HOUR));
    ActorRef<Step> a = stage.start(app, "a", "b").get(0);
    a.tell(crash());
    a.tell(stage.note("never"));
    stage.expect("-b -a");
    assertEquals(1, rig.system().shutdown(Duration.ZERO).deadLettered());
    stage.expect("");
    rig.assertLedger(2);
  }

  @Test
  void handlerThatIgnoresTheInterruptIsAbandonedWithoutOnStop() {
    Hold hold = new Hold();
    stage.start(supervisor(Policy.oneForOne()), "a", "stuck").get(1).tell(hold);
    hold.awaitEntered();
    ShutdownReport report = rig.system().shutdown(Duration.ZERO);
    hold.release();
    assertEquals(List.of("/app/stuck"), report.stuck().stream().map(Stall::path).toList());
    stage.expect("-a");
    rig.assertLedger(1);
  }

  @Test
  void childMayCloseItsOwnSupervisor() {
    Supervisor app = supervisor(Policy.oneForOne());
    stage.start(app, "a").get(0).tell(context -> app.close());
    assertEquals(Exit.Reason.STOPPED, app.termination().join().reason());
    app.close();
    rig.assertLedger(1);
  }
}
