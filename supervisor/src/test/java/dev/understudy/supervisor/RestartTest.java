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
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.supervisor.Stage.Hold;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RestartTest extends Staged {
  @Test
  void everyThrowableIsAFailureAndLeavesNoInterrupt() {
    rig.build(builder -> builder.threads(1));
    ActorRef<Step> a = stage.start(supervisor(Policy.oneForOne()), "a").get(0);
    a.tell(context -> recurse(0));
    a.tell(fail(new OutOfMemoryError("pretended")));
    a.tell(fail(new InterruptedException()));
    a.tell(
        context -> {
          Thread.currentThread().interrupt();
          throw new AssertionError();
        });
    assertFalse(
        a.<Boolean>ask(reply -> context -> reply.complete(Thread.interrupted()), HOUR).join());
    assertEquals(
        List.of(
            StackOverflowError.class,
            OutOfMemoryError.class,
            InterruptedException.class,
            AssertionError.class),
        rig.events.failures().stream().map(failure -> failure.cause().getClass()).toList());
    rig.assertLedger(5);
  }

  private static int recurse(int depth) {
    return depth < 0 ? 0 : 1 + recurse(depth + 1);
  }

  @Test
  void factoryThatThrowsOrReturnsNullIsRetried() {
    AtomicInteger calls = new AtomicInteger();
    ActorSpec<Step> spec =
        ActorSpec.<Step>of(
            "a",
            () ->
                switch (calls.incrementAndGet()) {
                  case 1 -> throw new NoClassDefFoundError();
                  case 2 -> null;
                  default -> Step::run;
                });
    ping(supervisor(Policy.oneForOne()).spawn(spec));
    assertEquals(List.of("/app/a RESTART", "/app/a RESTART"), decisions());
    rig.assertLedger(1);
  }

  @Test
  void newInstanceWaitsForTheOldOnStop() {
    Hold hold = new Hold();
    ActorRef<Step> a = supervisor(Policy.oneForOne()).start(stage.actor("a", NOTHING, hold));
    a.tell(crash());
    hold.awaitEntered();
    a.tell(stage.note("next"));
    stage.expect("+a -a");
    hold.release();
    stage.expect("+a next");
    rig.assertLedger(2);
  }

  @Test
  void watchesPipesAndChildrenEndWithTheInstance() {
    Supervisor app = supervisor(Policy.oneForOne());
    List<ActorRef<Step>> actors = stage.start(app, "a", "watched");
    ActorRef<Step> a = actors.get(0);
    CompletableFuture<String> late = new CompletableFuture<>();
    a.tell(
        context -> {
          context.watch(actors.get(1), exit -> stage.note("notice"));
          context.pipe(late, (value, error) -> stage.note("piped"));
          ping(context.spawn(stage.actor("child")));
          throw cause;
        });
    stage.expect("+child -child -a +a");
    late.complete("late");
    actors.get(1).stop();
    actors.get(1).termination().join();
    ping(a);
    stage.expect("-watched");
    until(() -> rig.events.deadLetters().size() == 1);
    assertEquals(DeadLetter.Reason.RESTARTED, rig.events.deadLetters().get(0).reason());
    rig.assertLedger(4);
  }

  @Test
  void oneForOneCountsEachChildAlone() {
    Supervisor app = supervisor(Policy.oneForOne().withMaxRestarts(2, HOUR));
    List<ActorRef<Step>> all =
        IntStream.range(0, 50).mapToObj(i -> app.start(stage.actor("c" + i))).toList();
    all.subList(0, 5).forEach(child -> child.tell(crash()));
    all.forEach(Stage::ping);
    assertEquals(5, rig.system().totals().restarts());
    rig.assertLedger(55);
  }

  @Test
  void messageIsTriedAgainFirstAndCountsOnce() {
    ActorRef<Step> a = supervisor(Policy.oneForOne()).start(stage.actor("a").withAttempts(3));
    Step flaky = onCalls(crash(), 1, 2);
    a.tell(
        context -> {
          flaky.run(context);
          stage.note("third").run(context);
        });
    a.tell(stage.note("next"));
    stage.expect("+a -a +a -a +a third next");
    rig.assertLedger(2);
    assertEquals(0, rig.system().totals().failed());
  }

  @Test
  void askFailsOnlyWithItsLastAttempt() {
    ActorRef<Step> a = supervisor(Policy.oneForOne()).start(stage.actor("a").withAttempts(2));
    CompletableFuture<String> answer = a.<String>ask(reply -> fail(cause), HOUR);
    assertSame(
        cause, Throwables.getRootCause(assertThrows(CompletionException.class, answer::join)));
    assertEquals(
        List.of(true, false), rig.events.failures().stream().map(Failure::willRetry).toList());
    rig.assertLedger(1);
  }

  @Test
  void sameObjectSentTwiceGetsItsAttemptsTwice() {
    Policy policy = Policy.oneForOne().on(IOException.class, Directive.RESUME);
    ActorRef<Step> a = supervisor(policy).start(stage.actor("a").withAttempts(2));
    Step poison = crash();
    a.tell(poison);
    a.tell(poison);
    rig.assertLedger(2);
    assertEquals(Collections.nCopies(4, "/app/a RESUME"), decisions());
  }

  @Test
  void messageWithAttemptsLeftIsAccountedForWhenTheSupervisorGivesUp() {
    Supervisor app = supervisor(Policy.oneForOne().withMaxRestarts(1, HOUR));
    app.start(stage.actor("a").withAttempts(10)).tell(fail(cause));
    assertCause(app.termination());
    rig.assertLedger(1);
  }

  @Test
  void nearestClassDecides() {
    Policy policy =
        Policy.oneForOne()
            .withMaxRestarts(1, HOUR)
            .on(IllegalArgumentException.class, Directive.RESUME)
            .on(RuntimeException.class, Directive.ESCALATE)
            .on(RuntimeException.class, Directive.STOP);
    Supervisor app = supervisor(policy);
    List<ActorRef<Step>> actors = stage.start(app, "a", "b");
    ActorRef<Step> a = actors.get(0);
    List.of(
            fail(new NumberFormatException()),
            fail(new NumberFormatException()),
            stage.note("same"),
            crash(),
            fail(new IllegalStateException()),
            stage.note("never"))
        .forEach(a::tell);
    assertEquals(Exit.Reason.FAILED, a.termination().join().reason());
    ping(actors.get(1));
    stage.expect("same -a +a -a");
    assertEquals(
        List.of("/app/a RESTART", "/app/a RESUME", "/app/a RESUME", "/app/a STOP"), decisions());
    rig.assertLedger(7);
  }

  @Test
  void resumeRestartsAfterAFailedStart() {
    Supervisor app = supervisor(Policy.oneForOne().on(Exception.class, Directive.RESUME));
    ping(app.spawn(stage.actor("a", onCalls(crash(), 1), NOTHING)));
    stage.expect("+a -a +a");
    rig.assertLedger(1);
  }

  @Test
  void withoutASupervisorAFailureStopsTheActorAndItsParent() {
    ActorRef<Step> parent = rig.system().spawn(stage.actor("parent"));
    parent.tell(context -> context.spawn(stage.actor("child")).tell(fail(cause)));
    assertCause(parent.termination());
    stage.expect("+parent +child -child -parent");
    rig.assertLedger(2);
  }

  @Test
  void supervisorUnderAnActorFailsThatActorWhenItGivesUp() {
    ActorRef<Step> parent = stage.start(supervisor(Policy.oneForOne()), "parent").get(0);
    parent.tell(
        context ->
            Supervisor.create(context, "inner", Policy.oneForOne().withMaxRestarts(0, HOUR))
                .start(stage.actor("child"))
                .tell(fail(cause)));
    stage.expect("+child -child -parent +parent");
    rig.assertLedger(2);
  }
}
