package dev.understudy.pool.executor;

import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Hands jobs to one consumer in the order in which they finish. */
public final class Completions<T extends @Nullable Object> {
  private final JobQueue queue;

  // Guarded by this lock.
  private final Deque<JobFuture<T>> finished = new ArrayDeque<>();
  private final Map<JobFuture<T>, @Nullable Participant> running = new HashMap<>();
  private int unfinished;
  private @Nullable Promise<Boolean> arrival;

  public Completions(JobQueue queue) {
    this.queue = queue;
  }

  /** Notes that one more job has been queued, or will be run by the consumer. */
  public synchronized void expect() {
    unfinished++;
  }

  synchronized void started(JobFuture<T> job, @Nullable Participant runner) {
    // One that was cancelled meanwhile may have finished already.
    if (!job.isSettled()) {
      running.put(job, runner);
    }
    if (arrival != null) {
      arrival.owedBy(debtor());
    }
  }

  void finished(JobFuture<T> job) {
    Promise<Boolean> waiting;
    synchronized (this) {
      unfinished--;
      running.remove(job);
      finished.add(job);
      waiting = arrival;
      arrival = null;
    }
    if (waiting != null) {
      waiting.fulfil(true);
    }
  }

  /** Any job would do, so a worker is named only when it has the last one. */
  private @Nullable Participant debtor() {
    if (running.isEmpty()) {
      return queue.participant();
    }
    return unfinished == 1 ? running.values().iterator().next() : null;
  }

  public synchronized boolean isEmpty() {
    return finished.isEmpty();
  }

  /** Returns the next job to finish, or null at the deadline. */
  public @Nullable JobFuture<T> take(long deadline) throws InterruptedException {
    while (true) {
      Promise<Boolean> next;
      synchronized (this) {
        if (!finished.isEmpty()) {
          return finished.remove();
        }
        next = new Promise<>(queue.waits(), debtor());
        arrival = next;
      }
      if (!queue.await(next, deadline)) {
        return null;
      }
    }
  }
}
