package dev.understudy.testkit.timing;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** An actor that notes when its instances start and what they handle, and throws on "crash". */
final class Worker {
  final List<Duration> starts = new ArrayList<>();
  final List<String> handled = new ArrayList<>();
  final List<Exit.Reason> stops = new ArrayList<>();
  BooleanSupplier startFails = () -> false;
  Duration work = Duration.ZERO;
  private final Simulation sim;

  Worker(Simulation sim) {
    this.sim = sim;
  }

  ActorSpec<String> spec() {
    return ActorSpec.of(Instance::new);
  }

  /** Starts it under a new supervisor, for a test in which failures are the point. */
  ActorRef<String> startUnder(Policy policy) {
    sim.allowFailures();
    return Supervisor.create(sim.system(), "app", policy).start(spec());
  }

  private final class Instance implements Actor<String> {
    @Override
    public void onStart(Context<String> context) throws IOException {
      starts.add(sim.elapsed());
      if (startFails.getAsBoolean()) {
        throw new IOException("cannot start");
      }
    }

    @Override
    public void receive(String message, Context<String> context) throws IOException {
      if (message.equals("crash")) {
        throw new IOException("told to crash");
      }
      sim.spend(work);
      handled.add(message);
    }

    @Override
    public void onStop(Context<String> context, Exit exit) {
      stops.add(exit.reason());
    }
  }
}
