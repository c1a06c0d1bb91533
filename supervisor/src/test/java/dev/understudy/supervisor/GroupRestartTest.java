package dev.understudy.supervisor;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static dev.understudy.supervisor.Stage.crash;
import static dev.understudy.supervisor.Stage.fail;
import static dev.understudy.supervisor.Stage.onCalls;
import static dev.understudy.supervisor.Stage.ping;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GroupRestartTest extends Staged {
  @Test
  void restForOneRestartsTheLaterChildrenAndClosesInReverse() {
    Supervisor app = supervisor(Policy.restForOne());
    stage.start(app, "a", "b", "c", "d", "e").get(2).tell(crash());
    stage.expect("-e -d -c +c +d +e");
    app.close();
    stage.expect("-e -d -c -b -a");
    rig.assertLedger(1);
  }

  @Test
  void oneForAllRestartsEveryChild() {
    stage.start(supervisor(Policy.oneForAll()), "a", "b", "c").get(1).tell(crash());
    stage.expect("-c -b -a +a +b +c");
    rig.assertLedger(1);
  }

  @Test
  void childThatIsStoppingStaysStoppedAndItsWatcherHearsOnce() {
    Hold hold = new Hold();
    ActorRef<Step> watcher = rig.system().spawn(ActorSpec.<Step>of(() -> Step::run));
    Supervisor app = supervisor(Policy.oneForAll());
    ActorRef<Step> a = app.start(stage.actor("a"));
    ActorRef<Step> b = app.start(stage.actor("b", NOTHING, hold));
    AtomicInteger notices = new AtomicInteger();
    watcher.tell(context -> context.watch(b, exit -> notified -> notices.incrementAndGet()));
    ping(watcher);
    b.stop();
    hold.awaitEntered();
    a.tell(crash());
    until(() -> decisions().size() == 1);
    hold.release();
    stage.expect("+a +b -b -a +a");
    assertEquals(Exit.Reason.STOPPED, b.termination().join().reason());
    rig.assertLedger(3);
    stage.expect("-a");
    assertEquals(1, notices.get());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void failedStartInAGroupBeginsAgainByTheStrategy(boolean all) {
    Supervisor app = supervisor(all ? Policy.oneForAll() : Policy.restForOne());
    ActorRef<Step> a = app.start(stage.actor("a"));
    app.start(stage.actor("b", onCalls(crash(), 2), NOTHING));
    stage.start(app, "c");
    a.tell(crash());
    stage.expect("-c -b -a +a +b -b " + (all ? "-a +a +b +c" : "+b +c"));
    rig.assertLedger(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void childrenThatFailTogetherCountOnce(boolean all) {
    Hold hold = new Hold();
    Supervisor app =
        supervisor((all ? Policy.oneForAll() : Policy.restForOne()).withMaxRestarts(1, HOUR));
    ActorRef<Step> a = app.start(stage.actor("a"));
    ActorRef<Step> b = app.start(stage.actor("b"));
    ActorRef<Step> c = app.start(stage.actor("c"));
    app.start(stage.actor("d", NOTHING, hold));
    stage.clear();
    b.tell(crash());
    hold.awaitEntered();
    a.tell(crash());
    c.tell(crash());
    until(() -> decisions().size() == 3);
    hold.release();
    stage.expect("-d -c -b -a +a +b +c +d");
    c.tell(fail(cause));
    assertCause(app.termination());
    rig.assertLedger(4);
  }

  @Test
  void childAddedDuringARestartStartsAfterTheOthers() {
    Hold hold = new Hold();
    Supervisor app = supervisor(Policy.oneForAll());
    app.start(stage.actor("a", NOTHING, hold)).tell(crash());
    hold.awaitEntered();
    ActorRef<Step> late = app.spawn(stage.actor("late"));
    hold.release();
    ping(late);
    stage.expect("+a -a +a +late");
    rig.assertLedger(2);
  }

  @Test
  void temporaryChildFailsAloneAndDoesNotSurviveItsGroup() {
    Supervisor app =
        supervisor(Policy.oneForAll().withMaxRestarts(1, HOUR).on(Error.class, Directive.ESCALATE));
    ActorRef<Step> a = app.start(stage.actor("a"));
    ActorRef<Step> first = app.start(stage.actor("t1"), Role.TEMPORARY);
    ActorRef<Step> second = app.start(stage.actor("t2"), Role.TEMPORARY);
    first.tell(fail(new AssertionError()));
    first.termination().join();
    stage.expect("+a +t1 +t2 -t1");
    a.tell(crash());
    stage.expect("-t2 -a +a");
    assertEquals(Exit.Reason.STOPPED, second.termination().join().reason());
    rig.assertLedger(2);
  }

  @Test
  void essentialChildTakesItsSupervisorAlongWhenItEnds() {
    Supervisor app = supervisor(Policy.oneForOne());
    app.start(stage.actor("a"));
    ActorRef<Step> essential = app.start(stage.actor("e"), Role.ESSENTIAL);
    stage.start(app, "b");
    essential.tell(crash());
    stage.expect("-e +e");
    essential.stop();
    assertEquals(Exit.Reason.STOPPED, app.termination().join().reason());
    stage.expect("-e -b -a");
    rig.assertLedger(1);
  }

  @Test
  void essentialChildPassesOnItsFailure() {
    Supervisor app = supervisor(Policy.oneForOne().on(IOException.class, Directive.STOP));
    app.spawn(stage.actor("e"), Role.ESSENTIAL).tell(fail(cause));
    assertCause(app.termination());
    rig.assertLedger(1);
  }

  @Test
  void siblingThatStartsAChildFromOnStartDoesNotHangARestart() {
    Supervisor app = supervisor(Policy.oneForAll().withMaxRestarts(1, HOUR));
    Step addsSibling = onCalls(context -> app.start(stage.actor("late")), 2);
    app.start(stage.actor("a", addsSibling, NOTHING)).tell(crash());
    assertInstanceOf(StartException.class, app.termination().join().failure().orElseThrow());
    rig.assertLedger(1);
  }
}
