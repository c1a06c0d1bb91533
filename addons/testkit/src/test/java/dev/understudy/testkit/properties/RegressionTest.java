package dev.understudy.testkit.properties;

import static dev.understudy.testkit.Actors.obedient;
import static dev.understudy.testkit.Actors.relay;
import static java.time.Duration.ZERO;
import static org.junit.jupiter.api.Assertions.assertTrue;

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

  @Test
  void aCycleIsBrokenWhenAStartCrossesAHalt() {
    Simulation.forSeeds(
        200,
        sim -> {
          sim.allowFailures();
          Probe<String> out = sim.probe();
          Supervisor app = Supervisor.create(sim.system(), "app", Policy.oneForAll());
          ActorRef<String> sink = app.start(relay("sink", out.ref()).withCapacity(2));
          Actor<String> owner =
              new Actor<>() {
                @Override
                public void onStart(Context<String> context) {
                  ActorRef<String> child = context.spawn(relay("child", sink));
                  Collections.nCopies(4, "flood").forEach(child::tell);
                }

                @Override
                public void receive(String message, Context<String> context) {}
              };
          Supervisor.create(app, "inner", Policy.oneForOne()).start(ActorSpec.of(() -> owner));
          sim.runUntilIdle();
          List.of("crash", "crash").forEach(sink::tell);
          sim.runUntilIdle();
          sink.tell("last");
          sim.runUntilIdle();
          assertTrue(out.drain().contains("last"), sim.system().snapshot()::toString);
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
