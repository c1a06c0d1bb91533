package dev.understudy.benchmarks.workload;

import dev.understudy.actor.ActorSystem;
import dev.understudy.pool.WorkerPool;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

/** A worker pool at its defaults, one worker a core, under a supervisor in a system of its own. */
final class SupervisedPool implements AutoCloseable {
  private final ActorSystem system = ActorSystem.create();

  final WorkerPool pool =
      WorkerPool.create(
          Supervisor.create(system, "app", Policy.oneForOne()),
          "pool",
          Runtime.getRuntime().availableProcessors());

  @Override
  public void close() {
    system.close();
  }
}
