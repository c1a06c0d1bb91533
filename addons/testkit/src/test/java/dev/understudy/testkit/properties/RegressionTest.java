package dev.understudy.testkit.properties;

import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.testkit.Actors.obedient;
import static dev.understudy.testkit.Actors.relay;
import static java.time.Duration.ZERO;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.event.DeadLetter;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** Generated cases, cut down to what matters. */
class RegressionTest {
  @SimulatedTest
  void aBalancedPoolsQueueIsDeadLetteredForTheDeadlineThatEndedItsWorkers(Simulation sim) {
    Pool<Step> pool =
        Pool.create(sim.system(), obedient("pool").withStopTimeout(ZERO), 2, Routing.balanced());
    sim.runUntilIdle();
    for (int i = 0; i < 3; i++) {
      pool.tell(context -> {});
    }
    pool.workers().forEach(ActorRef::stop);
    for (int i = 0; i < 3; i++) {
      sim.expectDeadLetter(DeadLetter.Reason.DEADLINE);
    }
  }

  @SimulatedTest
  void aCycleIsBrokenWhenAStartCrossesAHalt(Simulation sim, Probe<String> out) {
    Supervisor app =
        Supervisor.create(sim.system(), "app", Policy.oneForAll().withUnlimitedRestarts());
    ActorRef<String> sink = app.start(relay("sink", out.ref()).withCapacity(2));
    AtomicInteger starts = new AtomicInteger();
    Actor<String> owner =
        new Actor<>() {
          @Override
          public void onStart(Context<String> context) {
            // The sink fails while the news of this start is still on its way up.
            if (starts.incrementAndGet() < 10) {
              sim.crash(sink, new IOException());
            }
            Collections.nCopies(4, "flood").forEach(context.spawn(relay("child", sink))::tell);
          }

          @Override
          public void receive(String message, Context<String> context) {}
        };
    Supervisor middle = Supervisor.create(app, "middle", Policy.oneForOne());
    Supervisor.create(middle, "inner", Policy.oneForOne()).spawn(ActorSpec.of(() -> owner));
    sim.runUntilIdle();
    assertEquals(4 * starts.get(), out.drain().size(), sim.system().snapshot()::toString);
  }

  @SimulatedTest
  void aCycleIsBrokenWhenASupervisorGivesUpDuringItsParentsRestart(
      Simulation sim, Probe<String> out) {
    sim.allowFailures();
    Supervisor app = Supervisor.create(sim.system(), "app", Policy.restForOne());
    Policy once =
        Policy.oneForAll().withMaxRestarts(1, ofHours(1)).withBackoff(ofSeconds(1), ofSeconds(1));
    Supervisor inner = Supervisor.create(app, "inner", once);
    AtomicInteger starts = new AtomicInteger();
    inner.start(
        ActorSpec.<Step>of(
            () -> {
              checkState(starts.incrementAndGet() != 2, "the second start fails");
              return Step::run;
            }));
    ActorRef<String> sink = inner.start(relay("sink", out.ref()).withCapacity(1));
    ActorRef<Step> owner = app.start(obedient("owner"));
    sink.tell("crash");
    sim.runUntilIdle();
    // The owner's restart waits for its child, which is paused on the sink in backoff.
    owner.tell(
        context -> {
          List.of("1", "2", "3").forEach(context.spawn(relay("child", sink))::tell);
          throw new IOException();
        });
    out.expect("1", "2", "3");
  }

  @Test
  void aCycleIsBrokenWhenAChildEndsInsteadOfRestarting() {
    Simulation.forSeeds(
        200,
        sim -> {
          sim.allowFailures();
          Probe<String> out = sim.probe();
          Supervisor app = Supervisor.create(sim.system(), "app", Policy.oneForOne());
          ActorRef<Step> owner = app.start(obedient("owner").withCapacity(1));
          Step note = context -> out.ref().tell("handled");
          owner.tell(
              context -> {
                Supervisor inner = Supervisor.create(context, "inner", Policy.restForOne());
                ActorRef<Step> older = inner.spawn(obedient("older"));
                older.tell(flood -> List.of(note, note).forEach(owner::tell));
                older.tell(note);
                // Its only message fails, so it has drained by the time it is told to start again.
                Supervisor.create(inner, "newer", Policy.oneForOne().withMaxRestarts(0, ofHours(1)))
                    .spawn(relay("relay", out.ref()))
                    .tell("crash");
                throw new IOException();
              });
          out.expect("handled", "handled", "handled");
        });
  }

  @SimulatedTest(seeds = 30)
  void aStoppedWorkerOfABalancedPoolSwallowsNoWakeUp(Simulation sim, Probe<String> out) {
    Pool<String> pool = Pool.create(sim.system(), relay("pool", out.ref()), 2, Routing.balanced());
    sim.runUntilIdle();
    pool.workers().get(0).stop();
    sim.runUntilIdle();
    pool.tell("job");
    out.expect("job");
  }

  @SimulatedTest(seeds = 30)
  void aCycleThroughAnOlderWorkerOfADrainingPoolIsBroken(Simulation sim, Probe<String> out) {
    Supervisor app = Supervisor.create(sim.system(), "app", Policy.oneForOne());
    ActorRef<Step> owner = app.start(obedient("owner").withCapacity(1));
    Step note = context -> out.ref().tell("handled");
    owner.tell(
        context -> {
          ActorRef<Step> oldest =
              Pool.create(context, obedient("pool"), 2, Routing.roundRobin()).workers().get(0);
          oldest.tell(worker -> List.of(note, note).forEach(owner::tell));
          oldest.tell(note);
          throw new IOException();
        });
    sim.expectFailure(IOException.class);
    out.expect("handled", "handled", "handled");
  }
}
