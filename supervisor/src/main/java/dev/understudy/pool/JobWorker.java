package dev.understudy.pool;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import java.util.Set;

/** A worker of a {@link WorkerPool}. What a job throws goes to the pool's policy. */
final class JobWorker implements Actor<Runnable> {
  private final JobQueue queue;
  private final Set<WorkerState<?>> states;

  JobWorker(JobQueue queue, Set<WorkerState<?>> states) {
    this.queue = queue;
    this.states = states;
  }

  @Override
  public void receive(Runnable job, Context<Runnable> context) {
    // This job was taken before shutdownNow, whose interrupt the start of the call may have
    // cleared.
    if (queue.isAborted()) {
      Thread.currentThread().interrupt();
    }
    job.run();
  }

  @Override
  public void onStop(Context<Runnable> context, Exit exit) {
    states.forEach(WorkerState::workerStopped);
    if (exit.reason() == Exit.Reason.STOPPED) {
      queue.awaitCallers();
    }
  }
}
