package dev.understudy.pool.executor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.pool.workers.PriorityStore;

/** A job with a priority and no future. */
public record RankedJob(int priority, Runnable job) implements Runnable, PriorityStore.Ranked {
  public RankedJob {
    checkNotNull(job, "the job must not be null");
  }

  @Override
  public void run() {
    job.run();
  }
}
