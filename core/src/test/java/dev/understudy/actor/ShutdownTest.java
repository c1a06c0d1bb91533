package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Stage.Errand;
import dev.understudy.event.DeadLetter.Reason;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.tree.Nodes;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ShutdownTest {
  @RegisterExtension final Stage stage = new Stage();

  @Test
  void closeDrainsAPipelineFromItsSource() throws Exception {
    Puppet c = stage.spawn("c", 1);
    Puppet b = stage.spawn("b", 1);
    Puppet a = stage.spawn("a");
    Hold hold = a.hold();
    upTo(100).forEach(n -> a.run(first -> b.run(second -> c.tell(n))));
    Nodes.behind(stage.system()).stop();
    hold.release();
    stage.system().close();
    assertEquals(upTo(100), c.seen());
  }

  @Test
  void actorStoppedAtOnceStillStartsDrainsAndStops() throws Exception {
    for (int round = 0; round < 500; round++) {
      Puppet actor = stage.spawn("actor");
      actor.tellAll(upTo(round % 2));
      actor.stop();
      assertEquals(upTo(round % 2), actor.seen());
      assertEquals(List.of(Exit.Reason.STOPPED), actor.stops());
    }
  }

  @Test
  void deadlineInterruptsTheHandlerDeadLettersTheRestAndRunsOnStop() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold first = actor.hold();
    actor.tellAll(upTo(10));
    Hold endless = stage.newHold();
    actor.run(context -> endless.keepingTheThread());
    actor.tellAll(upTo(989));
    AtomicBoolean interrupted = new AtomicBoolean(true);
    actor.onStop(context -> interrupted.set(Thread.interrupted()));
    actor.ref.stop();
    first.release();
    endless.awaitEntered();
    actor.ref.stop(Duration.ofMillis(20));
    assertEquals("DEADLINE", actor.exit().toString());
    assertEquals(upTo(10), actor.seen());
    assertEquals(upTo(989), stage.deadLetterMessages());
    assertEquals(Set.of(Reason.DEADLINE), Set.copyOf(stage.deadLetterReasons()));
    assertEquals(List.of(Exit.Reason.DEADLINE), actor.stops());
    assertFalse(interrupted.get());
    assertInstanceOf(InterruptedException.class, stage.events.failures().get(0).cause());
  }

  @Test
  void stopTimeoutLimitsEveryStopAndReachesDescendants() throws Exception {
    Puppet parent = stage.spawn("parent", spec -> spec.withStopTimeout(Duration.ofMillis(10)));
    Puppet child = parent.child("child");
    child.hold();
    stage.system().close();
    assertEquals(Exit.Reason.DEADLINE, child.exit().reason());
    assertEquals(Exit.Reason.DEADLINE, parent.exit().reason());
  }

  @Test
  void onStopIsCutShortAfterItsGraceEvenInAJoin() throws Exception {
    Puppet silent = stage.spawn("silent");
    Puppet waiting = stage.spawn("waiting");
    Puppet joining = stage.spawn("joining");
    Hold hold = stage.newHold();
    waiting.onStop(context -> hold.keepingTheThread());
    joining.onStop(context -> silent.askTo(reply -> unanswered -> {}).join());
    waiting.sync();
    joining.sync();
    long before = System.nanoTime();
    waiting.ref.stop(Duration.ZERO);
    joining.ref.stop(Duration.ZERO);
    waiting.exit();
    joining.exit();
    assertTrue(System.nanoTime() - before >= 950_000_000);
    assertEquals(
        Set.of(InterruptedException.class, CompletionException.class),
        stage.events.failures().stream()
            .map(f -> f.cause().getClass())
            .collect(Collectors.toSet()));
    assertEquals(List.of(), stage.events.stalls());
  }

  @Test
  void handlersThatIgnoreTheInterruptAreAbandonedOnEveryLane() throws Exception {
    stage.build(builder -> builder.threads(1));
    List<Puppet> actors = new ArrayList<>();
    for (Lane lane : LanesTest.lanes().toList()) {
      Puppet actor = stage.spawn(lane.toString(), lane);
      actor.hold(Hold::ignoringInterrupts);
      actor.tell("queued");
      actors.add(actor);
    }
    ShutdownReport report = stage.system().shutdown(Duration.ZERO);
    assertFalse(report.isClean());
    assertEquals(actors.size(), report.deadLettered());
    assertEquals(actors.size(), report.stuck().size());
    assertEquals(actors.size(), stage.system().totals().failed());
    for (Puppet actor : actors) {
      assertMentions(report, actor.ref.path() + " is abandoned");
      assertEquals(Exit.Reason.ABANDONED, actor.exit().reason());
      assertEquals(List.of(), actor.stops());
    }
    report.stuck().forEach(stall -> assertMentions(stall.stack(), "ignoringInterrupts"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void abandonedCallThatReturnsLateChangesNothing(boolean forRestart) throws Exception {
    Puppet actor =
        Keeper.restarted(
            stage, spec -> spec.withLane(Lane.dedicated()).withStopTimeout(Duration.ZERO));
    Thread thread = actor.thread();
    Hold hold = stage.newHold();
    CompletableFuture<Object> ask = actor.askTo(reply -> context -> hold.ignoringInterrupts());
    hold.awaitEntered();
    if (forRestart) {
      actor.cell().halt();
    } else {
      actor.ref.stop();
    }
    assertEquals(Exit.Reason.ABANDONED, actor.exit().reason());
    assertMentions(failureOf(AskException.class, ask).getCause(), "abandoned");
    hold.release();
    thread.join();
    assertEquals(1, stage.system().totals().handled());
    assertEquals(List.of(), actor.stops());
  }

  @Test
  void actorBehindAStuckOneOnItsPinnedThreadStillEnds() throws Exception {
    Lane pinned = Lane.pinned(1);
    Puppet behind = stage.spawn("behind", pinned);
    stage.spawn("stuck", pinned).hold(Hold::ignoringInterrupts);
    behind.tell("queued");
    assertEquals(2, stage.system().shutdown(Duration.ZERO).stuck().size());
    assertEquals(List.of("queued"), stage.deadLetterMessages());
  }

  @Test
  void closeMayBeCalledByManyThreadsAndWaitsThroughAnInterrupt() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    Callable<Boolean> close =
        () -> {
          Thread.currentThread().interrupt();
          stage.system().close();
          return Thread.interrupted() && !actor.stops().isEmpty();
        };
    List<Errand<Boolean>> closers = Stream.generate(() -> Errand.start(close)).limit(3).toList();
    Rig.until(actor.cell()::isClosed);
    hold.release();
    for (Errand<Boolean> closer : closers) {
      assertTrue(resultOf(closer));
    }
    assertTrue(stage.system().shutdown(Duration.ZERO).isClean());
  }

  @ParameterizedTest
  @MethodSource("dev.understudy.actor.LanesTest#lanes")
  void closeInAHandlerStartsTheShutdownAndReturns(Lane lane) throws Exception {
    Puppet actor = stage.spawn("actor", lane);
    actor.perform(context -> context.system().close());
    assertEquals(Exit.Reason.STOPPED, actor.exit().reason());
  }

  @Test
  void closeInChainedCodeReturns() throws Exception {
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold();
    CompletableFuture<Void> closed = actor.ask().thenRun(stage.system()::close);
    hold.release();
    resultOf(closed);
    assertEquals(Exit.Reason.STOPPED, actor.exit().reason());
  }

  @Test
  void closeLeavesNoThread() throws Exception {
    stage.build(builder -> builder.name("leaving"));
    for (Lane lane : LanesTest.lanes().toList()) {
      resultOf(stage.spawn(lane.toString(), lane).ask().thenApplyAsync(answer -> answer));
    }
    assertFalse(SchedulingTest.threadsOf("leaving").isEmpty());
    stage.system().close();
    Rig.until(() -> SchedulingTest.threadsOf("leaving").isEmpty());
  }
}
