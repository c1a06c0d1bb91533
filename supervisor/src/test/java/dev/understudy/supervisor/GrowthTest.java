package dev.understudy.supervisor;

import static dev.understudy.supervisor.Stage.HOUR;
import static dev.understudy.supervisor.Stage.NOTHING;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.Lists;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.SendResult;
import dev.understudy.fixtures.Allocations;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Stage.Step;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each operation allocates about the same among ten times as many actors. */
class GrowthTest {
  private static final int SMALL = 200;
  private static final Policy TIRELESS = Policy.oneForOne().withUnlimitedRestarts();

  /** Sets a scene of some size, and returns the work to count in it. */
  private interface Scene {
    Runnable set(ActorSystem system, int size);
  }

  @RegisterExtension final Rig rig = new Rig();
  private final Step crash = Stage.crash();
  private final Semaphore starts = new Semaphore(0);
  private final Semaphore stops = new Semaphore(0);
  private final ActorSpec<Step> actor =
      ActorSpec.of(
          () ->
              new Actor<Step>() {
                @Override
                public void onStart(Context<Step> context) {
                  starts.release();
                }

                @Override
                public void receive(Step step, Context<Step> context) throws Exception {
                  step.run(context);
                }

                @Override
                public void onStop(Context<Step> context, Exit exit) {
                  stops.release();
                }
              });

  private void assertConstant(Scene scene) {
    assertGrowsAtMost(3, scene);
  }

  private void assertLinear(Scene scene) {
    assertGrowsAtMost(30, scene);
  }

  private void assertGrowsAtMost(int factor, Scene scene) {
    long small = bytes(scene, SMALL);
    long large = bytes(scene, 10 * SMALL);
    assertTrue(large <= factor * Math.max(small, 20_000), small + " bytes, then " + large);
  }

  private long bytes(Scene scene, int size) {
    ActorSystem system = rig.build(builder -> builder.name("growth" + size));
    system.removeListener(rig.events);
    starts.drainPermits();
    stops.drainPermits();
    Runnable work = scene.set(system, size);
    long bytes = Allocations.during(system.name() + "-", work);
    system.shutdown(Duration.ZERO);
    return bytes;
  }

  private List<ActorRef<Step>> spawn(Supervisor parent, int count, Role role) {
    List<ActorRef<Step>> all =
        Stream.generate(() -> parent.spawn(actor, role)).limit(count).toList();
    starts.acquireUninterruptibly(count);
    return all;
  }

  @Test
  void restartOfTheNewestChild() {
    assertConstant(
        (system, size) -> {
          Supervisor app =
              Supervisor.create(system, "app", Policy.restForOne().withUnlimitedRestarts());
          ActorRef<Step> newest = spawn(app, size, Role.WORKER).get(size - 1);
          return () -> {
            Collections.nCopies(300, crash).forEach(newest::tell);
            starts.acquireUninterruptibly(300);
          };
        });
  }

  @Test
  void childrenThatFailNewestFirstDuringABackoff() {
    assertLinear(
        (system, size) -> {
          Policy policy = Policy.restForOne().withUnlimitedRestarts().withBackoff(HOUR, HOUR);
          List<ActorRef<Step>> all =
              spawn(Supervisor.create(system, "app", policy), size, Role.WORKER);
          return () -> {
            for (ActorRef<Step> child : Lists.reverse(all)) {
              child.tell(crash);
              stops.acquireUninterruptibly();
            }
          };
        });
  }

  @Test
  void essentialChildrenThatAllFail() {
    assertLinear(
        (system, size) -> {
          Supervisor app =
              Supervisor.create(system, "app", TIRELESS.on(IOException.class, Directive.STOP));
          List<ActorRef<Step>> all = spawn(app, size, Role.ESSENTIAL);
          Stage.Hold hold = new Stage.Hold();
          all.get(size - 1).tell(hold);
          return () -> {
            all.subList(0, size - 1).forEach(child -> child.tell(crash));
            stops.acquireUninterruptibly(size - 1);
            hold.release();
            app.close();
          };
        });
  }

  @Test
  void stopsThatAreRepeatedOnceForEachChild() {
    assertLinear(
        (system, size) -> {
          Pool<Step> pool = Pool.create(system, actor, size, Routing.roundRobin());
          Supervisor app = Supervisor.create(system, "app", TIRELESS);
          starts.acquireUninterruptibly(size);
          Stage.Hold hold = new Stage.Hold();
          spawn(app, size, Role.WORKER).get(size - 1).tell(hold);
          return () -> {
            for (int i = 0; i < size; i++) {
              pool.stop();
              app.stop();
            }
            hold.release();
            app.close();
            pool.termination().join();
          };
        });
  }

  @ParameterizedTest
  @MethodSource("routings")
  void sendsPastEndedWorkers(Routing<Step> routing) {
    assertConstant(
        (system, size) -> {
          Pool<Step> pool = Pool.create(system, actor, size, routing);
          List<ActorRef<Step>> ended = pool.workers().subList(0, size - 1);
          ended.forEach(ActorRef::stop);
          ended.forEach(worker -> worker.termination().join());
          Stage.ping(pool);
          // The pool hears of an end after its future is done, and that work is no part of a send.
          Rig.until(() -> system.awaitIdle(Duration.ZERO));
          return () -> Collections.nCopies(300, NOTHING).forEach(pool::tell);
        });
  }

  static List<Routing<Step>> routings() {
    return List.of(Routing.roundRobin(), Routing.byKey(step -> null), Routing.broadcast());
  }

  @Test
  void aFailureThatClimbsThroughActorsAndSupervisors() {
    assertLinear(
        (system, size) -> {
          ActorRef<Step> top = system.spawn(actor);
          return () -> {
            top.tell(descend(size));
            top.termination().join();
          };
        });
  }

  @Test
  void aStopThatDescendsAChainOfSupervisorsWhileItIsBeingHalted() {
    long small = bytesToStopHaltingChain(SMALL);
    long large = bytesToStopHaltingChain(10 * SMALL);
    assertTrue(large <= 30 * small, small + " bytes, then " + large);
  }

  private long bytesToStopHaltingChain(int depth) {
    ActorSystem system = rig.build(builder -> builder.name("chain" + depth));
    Supervisor top = Supervisor.create(system, "top", TIRELESS);
    Supervisor foot = top;
    for (int i = 0; i < depth; i++) {
      foot = Supervisor.create(foot, "s", TIRELESS.withMaxRestarts(0, HOUR));
    }
    Stage.Hold onStop = new Stage.Hold();
    ActorRef<Step> leaf = foot.start(new Stage().actor("leaf", NOTHING, onStop));
    leaf.tell(crash);
    onStop.awaitEntered();
    // The timer's searches for long cycles are paced by the clock, so only the events are counted.
    long bytes =
        Allocations.during(
            system.name() + "-control",
            () -> {
              top.stop();
              Rig.until(() -> leaf.offer(NOTHING) == SendResult.CLOSED);
            });
    onStop.release();
    return bytes;
  }

  private Step descend(int levels) {
    Policy policy = TIRELESS.on(IOException.class, Directive.ESCALATE);
    return levels == 0
        ? crash
        : context -> Supervisor.create(context, "s", policy).spawn(actor).tell(descend(levels - 1));
  }

  @Test
  void asksWithThePathInTheMdcAndAsksThatFail() {
    long small = bytesToAskAtDepth(SMALL);
    long large = bytesToAskAtDepth(10 * SMALL);
    assertTrue(large <= 3 * small, small + " bytes, then " + large);
  }

  private long bytesToAskAtDepth(int depth) {
    ActorSystem system = rig.build(builder -> builder.name("asks" + depth).mdcPathKey("actor"));
    system.removeListener(rig.events);
    Supervisor foot = Supervisor.create(system, "top", TIRELESS);
    for (int i = 0; i < depth; i++) {
      foot = Supervisor.create(foot, "s", TIRELESS);
    }
    ActorRef<Step> silent = foot.start(actor);
    Runnable asks =
        () -> {
          for (int i = 0; i < 50; i++) {
            silent.ask(reply -> NOTHING, Duration.ofMillis(1)).handle((value, e) -> e).join();
          }
        };
    return Allocations.during(system.name() + "-", asks);
  }
}
