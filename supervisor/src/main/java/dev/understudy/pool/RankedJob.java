package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

/** A job with a priority and no future. */
record RankedJob(int priority, Runnable job) implements Runnable, PriorityStore.Ranked {
  RankedJob {
    checkNotNull(job, "the job must not be null");
  }

  @Override
  public void run() {
    job.run();
  }
}
