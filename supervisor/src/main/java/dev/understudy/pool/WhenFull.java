package dev.understudy.pool;

import java.util.concurrent.RejectedExecutionException;

/** What a submission to a {@link WorkerPool} does when the queue is full. */
public enum WhenFull {
  /**
   * Wait for room. In a handler or a job the submission is accepted instead, and the sender gets no
   * more work until there is room.
   */
  WAIT,
  /** Throw {@link RejectedExecutionException}. The job is not run. */
  REJECT,
  /**
   * Make room by running the next queued job on the calling thread, so jobs still start in order.
   * The caller keeps its own interrupt. In a handler, a job or chained code, this is {@link #WAIT}.
   */
  RUN_OLDEST
}
