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
    JobRun.runOnWorker(queue, job);
  }

  @Override
  public void onStop(Context<Runnable> context, Exit exit) {
    states.forEach(WorkerState::workerStopped);
    if (exit.reason() == Exit.Reason.DEADLINE) {
      queue.callers.interruptAll();
    }
    if (exit.reason() == Exit.Reason.DEADLINE || exit.reason() == Exit.Reason.STOPPED) {
      queue.callers.await();
    }
  }
}
