package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Step;
import dev.understudy.event.Stall;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.time.Timers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class StallTest {
  private static final Duration THRESHOLD = Duration.ofMillis(100);

  private static final Hold LOADING = new Hold();

  @RegisterExtension final Stage stage = new Stage();

  private void watch(Lane lane) {
    stage.build(builder -> builder.threads(1).stallThreshold(lane, THRESHOLD));
  }

  /** Leaves out what a loaded machine adds: slow starts, and waits for a thread. */
  private List<Stall> stallsOf(Puppet actor) {
    return stage.events.stalls().stream()
        .filter(stall -> stall.path().equals(actor.ref.path()))
        .filter(stall -> stall.stack().toString().contains(Hold.class.getName()))
        .toList();
  }

  private void awaitUnserved(Puppet actor) {
    Rig.until(() -> stage.events.stalls().toString().contains(actor.ref.path() + " is unserved"));
  }

  private Stall awaitStall(Puppet actor) {
    Rig.until(() -> !stallsOf(actor).isEmpty());
    return stallsOf(actor).get(0);
  }

  private void awaitSleepingMonitor() {
    // Asked on the timer thread, which is then not in the middle of a sample.
    Timers timers = stage.services().timers();
    Rig.until(
        () -> {
          CompletableFuture<Boolean> asleep = new CompletableFuture<>();
          timers.schedule(0, () -> asleep.complete(!timers.isPulseDue()));
          return asleep.get();
        });
  }

  /** Holds an actor on a lane that the monitor watches, until it has been reported. */
  private void letAThresholdPass(Lane lane, String name) {
    Puppet witness = stage.spawn(name, lane);
    witness.hold(Hold::keepingTheThread);
    awaitStall(witness);
  }

  @Test
  void blockedHandlerIsReportedOnceAndItsWorkerReplaced() throws Exception {
    watch(Lane.shared());
    Puppet actor = stage.spawn("actor");
    actor.block();
    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("bystander").ask()));
    Stall stall = awaitStall(actor);
    assertEquals(Stall.Kind.BLOCKED, stall.kind());
    assertMentions(stall.messageType(), Puppet.class.getName());
    assertMentions(stall.stack(), "keepingTheThread");
    assertMentions(stall.remedy(), "Lane.blocking()");
    assertTrue(stall.duration().compareTo(THRESHOLD) >= 0);
    letAThresholdPass(Lane.shared(), "first-witness");
    letAThresholdPass(Lane.shared(), "second-witness");
    assertEquals(1, stallsOf(actor).size());
  }

  @Test
  void computingHandlerIsReportedForEachIncident() {
    watch(Lane.shared());
    Puppet actor = stage.spawn("actor");
    Hold first = actor.hold(Hold::computing);
    assertEquals(Stall.Kind.COMPUTING, awaitStall(actor).kind());
    assertMentions(awaitStall(actor).remedy(), "Lane.compute()");
    first.release();
    actor.hold(Hold::keepingTheThread);
    Rig.until(() -> stallsOf(actor).size() == 2);
  }

  @Test
  void longRunOfShortCallsIsNoStall() throws Exception {
    watch(Lane.shared());
    Puppet actor = stage.spawn("actor");
    AtomicInteger slow = new AtomicInteger();
    Step brief =
        context -> {
          long start = System.nanoTime();
          LockSupport.parkNanos(500_000);
          slow.addAndGet(System.nanoTime() - start > THRESHOLD.toNanos() / 2 ? 1 : 0);
        };
    actor.tellAll(Collections.nCopies(1_000, brief));
    actor.sync();
    long reported =
        stage.events.stalls().stream()
            .filter(stall -> stall.messageType().equals(brief.getClass().getName()))
            .count();
    // A loaded machine can hold up any one call, and that one is a stall.
    assertTrue(reported <= slow.get(), stage.events.stalls()::toString);
  }

  @Test
  void blockingSectionsAndLanesForSlowWorkAreNoStall() {
    watch(Lane.shared());
    stage.spawn("section").hold();
    for (Lane lane : List.of(Lane.blocking(), Lane.compute(), Lane.dedicated())) {
      stage.spawn(lane.toString(), lane).hold(Hold::keepingTheThread);
    }
    letAThresholdPass(Lane.shared(), "witness");
    assertEquals(
        List.of("/witness"),
        stage.events.stalls().stream()
            .filter(stall -> stall.stack().toString().contains("keepingTheThread"))
            .map(Stall::path)
            .toList());
  }

  @Test
  void actorThatGetsNoThreadIsReportedAsUnserved() {
    Lane pinned = Lane.pinned(1);
    watch(pinned);
    stage.spawn("holder", pinned).hold(Hold::keepingTheThread);
    awaitUnserved(stage.spawn("waiting", pinned));
  }

  @Test
  void stalledWorkersAreReplacedOnlyWithinTheCap() {
    stage.build(
        builder ->
            builder.threads(1).maxBlockingThreads(1).stallThreshold(Lane.shared(), THRESHOLD));
    letAThresholdPass(Lane.shared(), "replaced");
    letAThresholdPass(Lane.shared(), "past-the-cap");
    awaitUnserved(stage.spawn("waiting"));
  }

  @Test
  void thresholdForDedicatedThreadsCoversThoseFromAFactory() {
    watch(Lane.dedicated());
    letAThresholdPass(Lane.dedicated(Thread::new), "actor");
    assertEquals("/actor", stage.events.stalls().get(0).path());
  }

  @Test
  void thresholdForAnExecutorCoversEveryLaneOnIt() {
    Executor executor = task -> new Thread(task).start();
    watch(Lane.of(executor));
    Puppet actor = stage.spawn("actor", Lane.of(executor));
    actor.hold(Hold::keepingTheThread);
    // The duration is counted in samples, so it tells which threshold applied.
    assertTrue(awaitStall(actor).duration().compareTo(Duration.ofSeconds(5)) < 0);
  }

  @Test
  void strictModeFailsTheStalledCall() throws Exception {
    stage.build(
        builder ->
            builder.strictStalls(true).stallThreshold(Lane.shared(), Duration.ofMillis(500)));
    Puppet actor = stage.spawn("actor");
    Hold hold = actor.hold(Hold::keepingTheThread);
    awaitStall(actor);
    hold.release();
    Throwable cause = actor.exit().failure().orElseThrow();
    assertMentions(cause, "/actor is blocked");
    assertMentions(List.of(cause.getStackTrace()), "keepingTheThread");
    assertEquals(1, stage.system().totals().failed());
  }

  private Puppet timed() {
    return Keeper.resumed(stage, spec -> spec.withHandlerTimeout(THRESHOLD));
  }

  @Test
  void handlerTimeoutInterruptsTheCallAndFailsItsAsk() {
    Hold hold = stage.newHold();
    Throwable cause =
        failureOf(AskException.class, timed().askTo(reply -> context -> hold.politely()))
            .getCause();
    assertInstanceOf(TimeoutException.class, cause);
    assertMentions(cause, "/keeper/kept", "PT0.1S");
    assertInstanceOf(InterruptedException.class, cause.getSuppressed()[0]);
  }

  @Test
  void callThatSwallowsItsTimeoutStillFailsAndTheNextStartsClear() throws Exception {
    Puppet actor = timed();
    actor.run(
        context -> {
          while (!Thread.currentThread().isInterrupted()) {
            LockSupport.park();
          }
        });
    assertEquals(false, actor.call(context -> Thread.interrupted()));
    assertInstanceOf(TimeoutException.class, stage.events.failures().get(0).cause());
  }

  @Test
  void handlerTimeoutEndsAJoin() {
    Puppet silent = stage.spawn("silent");
    CompletableFuture<Object> joined =
        timed().begin(context -> silent.askTo(reply -> unanswered -> {}).join());
    assertMentions(failureOf(AskException.class, joined), "handler timeout");
  }

  @Test
  void handlerTimeoutLeavesHooksAlone() throws Exception {
    watch(Lane.shared());
    Puppet actor = timed();
    Hold hold = stage.newHold();
    actor.onStop(context -> hold.politely());
    actor.ref.stop();
    hold.awaitEntered();
    letAThresholdPass(Lane.shared(), "first-witness");
    letAThresholdPass(Lane.shared(), "second-witness");
    hold.release();
    assertEquals(Exit.Reason.STOPPED, actor.exit().reason());
  }

  /** Its initialiser waits for {@link #LOADING}. */
  private static final class Slow {
    static {
      LOADING.ignoringInterrupts();
    }

    static void use() {}
  }

  @Test
  void waitForAClassInitialiserIsNotComputing() {
    watch(Lane.shared());
    new Thread(() -> Slow.use()).start();
    LOADING.awaitEntered();
    Puppet.Step step = context -> Slow.use();
    Predicate<Stall> mine = stall -> stall.messageType().equals(step.getClass().getName());
    try {
      stage.spawn("actor").run(step);
      Rig.until(() -> stage.events.stalls().stream().anyMatch(mine));
    } finally {
      LOADING.release();
    }

    assertEquals(
        List.of(Stall.Kind.BLOCKED),
        stage.events.stalls().stream().filter(mine).map(Stall::kind).toList());
  }

  @Test
  void remedyDoesNotNameTheLaneThatTheActorIsOn() {
    watch(Lane.blocking());
    Puppet actor = stage.spawn("actor", Lane.blocking());
    actor.block();

    assertFalse(awaitStall(actor).remedy().contains("Lane.blocking()"));
  }

  @Test
  void monitorSleepsWhileNoCallHasALimitAndWakesForOneThatHas() {
    stage.spawn("section").hold();
    List<Hold> holds = new ArrayList<>();
    List<Puppet> timed = new ArrayList<>();
    for (Lane lane : List.of(Lane.blocking(), Lane.compute(), Lane.dedicated())) {
      holds.add(stage.spawn(lane.toString(), lane).hold(Hold::keepingTheThread));
      timed.add(stage.spawn(lane + "-timed", s -> s.withLane(lane).withHandlerTimeout(THRESHOLD)));
    }

    awaitSleepingMonitor();

    holds.forEach(Hold::release);
    for (Puppet actor : timed) {
      failureOf(AskException.class, actor.askTo(reply -> c -> new Hold().keepingTheThread()));
    }
  }

  @Test
  void withDetectionOffAHandlerIsNotSampledAndTimeoutsStillWork() throws Exception {
    stage.buildUnwatched();
    Hold hold = stage.spawn("held").hold(Hold::keepingTheThread);
    awaitSleepingMonitor();

    Puppet timed = stage.spawn("timed", spec -> spec.withHandlerTimeout(Duration.ofMillis(700)));
    failureOf(AskException.class, timed.askTo(reply -> c -> new Hold().keepingTheThread()));

    assertEquals(List.of(), stage.events.stalls(), "though both calls outlasted the threshold");
    hold.release();
  }

  @Test
  void withDetectionOffADeadlineStillInterruptsAHandler() throws Exception {
    stage.buildUnwatched();
    Puppet actor = stage.spawn("actor");
    actor.hold(Hold::keepingTheThread);
    awaitSleepingMonitor();

    actor.ref.stop(Duration.ofMillis(1));

    resultOf(actor.ref.termination());
    assertEquals(0, stage.system().totals().handled(), "its one call was interrupted");
  }

  @Test
  void settingsOfADetectorThatIsOffAreRefused() {
    ActorSystem.Builder off = ActorSystem.builder().stallDetection(false).strictStalls(true);
    assertMentions(
        assertThrows(IllegalStateException.class, off::build).getMessage(), "strictStalls");
  }
}
