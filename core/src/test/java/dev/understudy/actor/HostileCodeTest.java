package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.event.Stall;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Executors, thread factories and listeners that block or throw. */
class HostileCodeTest {
  @RegisterExtension final Stage stage = new Stage();

  private Hold hangListeners() {
    Hold hold = stage.newHold();
    stage
        .system()
        .addListener(
            new Listener() {
              @Override
              public void onFailure(Failure failure) {
                hold.ignoringInterrupts();
              }

              @Override
              public void onDeadLetter(DeadLetter letter) {
                hold.ignoringInterrupts();
              }

              @Override
              public void onStall(Stall stall) {
                if (stall.kind() == Stall.Kind.ABANDONED) {
                  hold.ignoringInterrupts();
                }
              }
            });
    return hold;
  }

  @Test
  void blockedExecutorHoldsUpNeitherTimersNorSenders() throws Exception {
    Hold hold = stage.newHold();
    AtomicBoolean full = new AtomicBoolean();
    Executor executor =
        turn -> {
          if (full.get()) {
            hold.ignoringInterrupts();
          }
          new Thread(turn).start();
        };
    Puppet ticking = stage.spawn("ticking", Lane.of(executor));
    ticking.perform(context -> context.every(Duration.ofMillis(20), "tick"));
    full.set(true);
    Puppet late = stage.spawn("late", Lane.of(executor));
    hold.awaitEntered();

    stage.spawn("sender").perform(context -> ticking.tell("hello"));
    failureOf(TimeoutException.class, late.ask(Duration.ofMillis(50)));

    hold.release();
    assertEquals(Puppet.ANSWER, resultOf(late.ask()));
  }

  @Test
  void blockedExecutorCannotHoldUpADeadline() {
    Hold hold = stage.newHold();
    stage.spawn("actor", Lane.of(turn -> hold.ignoringInterrupts())).tell("queued");

    assertEquals(1, stage.system().shutdown(Duration.ZERO).deadLettered());
  }

  @Test
  void executorThatThrowsAnErrorFailsItsActor() throws Exception {
    Executor broken =
        turn -> {
          throw new AssertionError("broken");
        };

    assertMentions(stage.spawn("actor", Lane.of(broken)).exit(), "FAILED", "broken");
  }

  @Test
  void threadThatNeverServesCannotHoldUpADeadline() {
    CompletableFuture<Object> ask =
        stage.spawn("actor", Lane.dedicated(body -> new Thread(() -> {}))).ask();

    assertMentions(stage.system().shutdown(Duration.ZERO), "1 dead-lettered", "/actor is aband");
    failureOf(AskException.class, ask);
  }

  @Test
  void actorsOfALaneWhoseThreadsAreHeldStopElsewhere() throws Exception {
    stage.build(builder -> builder.threads(1));
    Puppet actor = stage.spawn("actor");
    actor.sync();
    stage.spawn("holder").hold(Hold::ignoringInterrupts);

    actor.ref.stop(Duration.ZERO);

    assertEquals(Exit.Reason.DEADLINE, actor.exit().reason());
    assertEquals(List.of(Exit.Reason.DEADLINE), actor.stops());
  }

  @Test
  void listenerThatHangsAfterTheDeadlineKeepsNoActorFromStopping() {
    hangListeners();
    Puppet actor = stage.spawn("actor");
    actor.hold();
    actor.tellAll(upTo(5));

    ShutdownReport report = stage.system().shutdown(Duration.ZERO);

    assertEquals(5, report.deadLettered());
    assertMentions(report, "calls of listeners had not returned");
    assertEquals(List.of(Exit.Reason.DEADLINE), actor.stops());
    Rig.until(() -> stage.deadLetterMessages().equals(upTo(5)));
  }

  @Test
  void actorHeldByAListenerIsWrittenOffAndItsParentStops() throws Exception {
    Hold listener = hangListeners();
    Puppet parent = stage.spawn("parent");
    Puppet child = parent.child("child", spec -> spec.withLane(Lane.dedicated()));
    Thread thread = child.thread();
    Hold start = child.hold();
    CompletableFuture<Object> failing =
        child.askTo(
            reply ->
                context -> {
                  throw new IOException();
                });
    CompletableFuture<Object> queued = child.ask();
    start.release();
    listener.awaitEntered();

    ShutdownReport report = stage.system().shutdown(Duration.ZERO);

    assertMentions(report, "1 dead-lettered", "/parent/child is abandoned", "in a listener");
    failureOf(AskException.class, failing);
    failureOf(AskException.class, queued);
    assertEquals(List.of(Exit.Reason.DEADLINE), parent.stops());
    listener.release();
    thread.join();
    assertEquals(List.of(), child.stops());
    Rig.until(() -> stage.deadLetterMessages().size() == 1);
  }

  @Test
  void workerHeldByAListenerIsReplaced() throws Exception {
    stage.build(builder -> builder.threads(1));
    Hold listener = hangListeners();
    stage.spawn("failing").crash(new IOException());
    listener.awaitEntered();

    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("bystander").ask()));
  }

  @Test
  void shutdownGivesUpOnATreeThatStandsStill() throws Exception {
    Puppet actor = stage.spawn("actor");
    CompletableFuture<Object> open = actor.askTo(reply -> context -> {});
    actor.sync();
    Hold timer = stage.newHold();
    stage.services().timers().schedule(0, timer::ignoringInterrupts);
    timer.awaitEntered();

    ShutdownReport report = stage.system().shutdown(Duration.ofMillis(1));

    assertTrue(open.isDone());
    assertFalse(report.isClean());
  }
}
