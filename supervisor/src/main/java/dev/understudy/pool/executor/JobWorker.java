package dev.understudy.pool.executor;

import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;

/** A worker of a {@code WorkerPool}. What a job throws goes to the pool's policy. */
public final class JobWorker implements Actor<Runnable> {
  private final JobQueue queue;
  private final Runnable closeStates;

  public JobWorker(JobQueue queue, Runnable closeStates) {
    this.queue = queue;
    this.closeStates = closeStates;
  }

  @Override
  public void receive(Runnable job, Context<Runnable> context) {
    JobRun.runOnWorker(queue, job);
  }

  @Override
  public void onStop(Context<Runnable> context, Exit exit) {
    closeStates.run();
    if (exit.reason() == Exit.Reason.DEADLINE) {
      queue.callers().interruptAll();
    }
    if (exit.reason() == Exit.Reason.DEADLINE || exit.reason() == Exit.Reason.STOPPED) {
      queue.callers().await();
    }
  }
}
