package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class LanesTest {
  @RegisterExtension final Stage stage = new Stage();

  static Stream<Lane> ownLanes() {
    return Stream.of(
        Lane.shared(), Lane.blocking(), Lane.compute(), Lane.dedicated(), Lane.pinned(1));
  }

  static Stream<Lane> lanes() {
    return Stream.concat(ownLanes(), Stream.of(Lane.of(turn -> daemon(turn).start())));
  }

  private static Thread daemon(Runnable body) {
    Thread thread = new Thread(body, "foreign");
    thread.setDaemon(true);
    return thread;
  }

  @ParameterizedTest
  @MethodSource("lanes")
  void everyLaneKeepsOrderUnderPressureAndClearsInterrupts(Lane lane) throws Exception {
    Puppet actor = stage.spawn("actor", spec -> spec.withLane(lane).withCapacity(16));
    stage.spawn("sender", lane).perform(context -> actor.tellAll(upTo(3_000)));
    assertEquals(upTo(3_000), actor.sync());
    Hold hold = actor.hold();
    actor.run(context -> Thread.currentThread().interrupt());
    CompletableFuture<Boolean> interrupted = actor.begin(context -> Thread.interrupted());
    hold.release();
    assertFalse(resultOf(interrupted));
    assertEquals(lane, actor.view().lane().orElseThrow());
  }

  @ParameterizedTest
  @MethodSource("lanes")
  void deadlineInterruptsAHandlerOnEveryLane(Lane lane) throws Exception {
    Puppet actor = stage.spawn("actor", lane);
    actor.hold(Hold::keepingTheThread);
    actor.ref.stop(Duration.ZERO);
    assertEquals(Exit.Reason.DEADLINE, actor.exit().reason());
    assertEquals(List.of(Exit.Reason.DEADLINE), actor.stops());
  }

  @Test
  void blockingLaneRunsManyBlockedHandlersAtOnce() throws Exception {
    stage.build(builder -> builder.threads(1));
    for (int i = 0; i < 50; i++) {
      stage.spawn("blocked-" + i, Lane.blocking()).hold(Hold::keepingTheThread);
    }
    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("shared").ask()));
    Thread thread = stage.spawn("one-more", Lane.blocking()).thread();
    assertMentions(thread.getName(), "understudy-blocking");
    assertEquals(Runtime.version().feature() >= 21, thread.toString().startsWith("Virtual"));
  }

  @Test
  @EnabledForJreRange(max = JRE.JAVA_20)
  void blockingLaneIsCappedWithoutVirtualThreads() throws Exception {
    stage.build(builder -> builder.maxBlockingThreads(1));
    Puppet first = stage.spawn("first", Lane.blocking());
    Thread only = first.thread();
    Hold hold = first.hold(Hold::keepingTheThread);
    CompletableFuture<Thread> second =
        stage.spawn("second", Lane.blocking()).begin(context -> Thread.currentThread());
    hold.release();
    assertSame(only, resultOf(second));
  }

  @Test
  void computeLaneHasAThreadForEachCoreApartFromTheSharedLane() throws Exception {
    stage.build(builder -> builder.name("cores").threads(1));
    int cores = Runtime.getRuntime().availableProcessors();
    for (int i = 0; i < cores; i++) {
      stage.spawn("busy-" + i, Lane.compute()).hold(Hold::keepingTheThread);
    }
    Puppet queued = stage.spawn("queued", Lane.compute());
    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("shared").ask()));
    assertEquals(Snapshot.State.STARTING, queued.view().state());
    assertEquals(cores, SchedulingTest.threadsOf("cores-compute").size());
  }

  @Test
  void dedicatedThreadServesOneActorThroughRestartsAndEndsWithIt() throws Exception {
    Puppet actor = Keeper.restarted(stage, spec -> spec.withLane(Lane.dedicated()));
    Thread thread = actor.thread();
    assertMentions(thread.getName(), "understudy-kept");
    assertNotEquals(thread, actor.child("child").thread());
    assertNotEquals(thread, stage.spawn("other", Lane.dedicated()).thread());
    actor.crash(new IOException());
    assertSame(thread, actor.thread());
    actor.stop();
    Rig.until(() -> !thread.isAlive());
  }

  @Test
  void dedicatedLaneTakesAThreadFactoryAndARefusedSpawnEndsItsThread() throws Exception {
    List<Thread> made = new ArrayList<>();
    Lane lane =
        Lane.dedicated(
            body -> {
              made.add(new Thread(body));
              return made.get(made.size() - 1);
            });
    assertSame(stage.spawn("actor", lane).thread(), made.get(0));
    assertTrue(made.get(0).isDaemon());
    assertThrows(IllegalArgumentException.class, () -> stage.spawn("actor", lane));
    Rig.until(() -> !made.get(1).isAlive());
  }

  @Test
  void pinnedActorsAreDealtInTurnAndTheirChildrenStay() throws Exception {
    Lane lane = Lane.pinned(2);
    List<Puppet> actors = IntStream.range(0, 4).mapToObj(i -> stage.spawn("a" + i, lane)).toList();
    Thread first = actors.get(0).thread();
    assertNotEquals(first, actors.get(1).thread());
    assertSame(first, actors.get(2).thread());
    assertSame(actors.get(1).thread(), actors.get(3).thread());
    Puppet parent = actors.get(0);
    assertSame(first, parent.child("child").child("grandchild").thread());
    assertSame(first, parent.child("first-named", spec -> spec.withLane(lane)).thread());
    assertSame(first, parent.child("second-named", spec -> spec.withLane(lane)).thread());
    assertNotEquals(first, parent.child("away", spec -> spec.withLane(Lane.shared())).thread());
  }

  @Test
  void pinnedThreadEndsWithItsLastActorAndTheLaneStaysUsable() throws Exception {
    Lane lane = Lane.pinned(1);
    Puppet actor = stage.spawn("actor", lane);
    Thread thread = actor.thread();
    actor.stop();
    Rig.until(() -> !thread.isAlive());
    assertEquals(Puppet.ANSWER, resultOf(stage.spawn("actor", lane).ask()));
  }

  @Test
  void busyActorSharesItsPinnedThread() throws Exception {
    Lane lane = Lane.pinned(1);
    AtomicBoolean done = new AtomicBoolean();
    SchedulingTest.keepBusy(stage.spawn("busy", lane), done, () -> {});
    try {
      assertEquals(Puppet.ANSWER, resultOf(stage.spawn("quiet", lane).ask()));
    } finally {
      done.set(true);
    }
  }

  @Test
  void executorThatRefusesATurnFailsTheActorAndLosesNothing() throws Exception {
    ExecutorService executor = Executors.newSingleThreadExecutor(LanesTest::daemon);
    Puppet actor = stage.spawn("actor", Lane.of(executor));
    assertEquals("foreign", actor.thread().getName());
    executor.shutdown();
    assertTrue(executor.awaitTermination(30, TimeUnit.SECONDS));
    assertInstanceOf(
        RejectedExecutionException.class, failureOf(AskException.class, actor.ask()).getCause());
    assertEquals(Exit.Reason.FAILED, actor.exit().reason());
    assertEquals(List.of(Exit.Reason.FAILED), actor.stops());
  }

  @Test
  void executorThatRunsOnTheCallerIsRefusedWithTheRemedy() throws Exception {
    assertMentions(stage.spawn("actor", Lane.of(Runnable::run)).exit(), "thread of its own");
  }

  @Test
  void executorThatDropsTurnsCannotHoldUpADeadline() {
    stage.spawn("actor", Lane.of(turn -> {})).tell("queued");
    ShutdownReport report = stage.system().shutdown(Duration.ZERO);
    assertEquals(1, report.deadLettered());
    assertEquals("/actor", report.stuck().get(0).path());
  }

  @Test
  void executorThatIsSteppedByHandHasTheTurnWhenTellReturns() throws Exception {
    BlockingQueue<Runnable> turns = new LinkedBlockingQueue<>();
    long began = System.nanoTime();
    Puppet actor = stage.spawn("actor", Lane.of(turns::add));
    turns.take().run();
    for (int step = 1; step <= 100; step++) {
      actor.tell(step);
      // A starved machine is taken for a blocked executor, for which a sender does not wait.
      boolean starved = System.nanoTime() - began >= TimeUnit.MILLISECONDS.toNanos(100);
      (starved ? turns.take() : turns.remove()).run();
      assertEquals(step, actor.seen().size());
    }
    actor.ref.stop();
    while (!actor.ref.termination().isDone()) {
      turns.take().run();
    }
  }
}
