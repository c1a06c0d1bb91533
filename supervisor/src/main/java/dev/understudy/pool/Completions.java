package dev.understudy.pool;

import dev.understudy.runtime.waiting.Promise;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** Hands jobs to one consumer in the order in which they finish. */
final class Completions<J> {
  private final JobQueue queue;

  // Guarded by this lock.
  private final Deque<J> finished = new ArrayDeque<>();
  private @Nullable Promise<Boolean> arrival;

  Completions(JobQueue queue) {
    this.queue = queue;
  }

  void add(J job) {
    Promise<Boolean> waiting;
    synchronized (this) {
      finished.add(job);
      waiting = arrival;
      arrival = null;
    }
    if (waiting != null) {
      waiting.fulfil(true);
    }
  }

  synchronized boolean isEmpty() {
    return finished.isEmpty();
  }

  /** Returns the next job to finish, or null at the deadline. */
  @Nullable J take(long deadline) throws InterruptedException {
    while (true) {
      Promise<Boolean> next;
      synchronized (this) {
        if (!finished.isEmpty()) {
          return finished.remove();
        }
        next = new Promise<>(queue.waits, queue.party());
        arrival = next;
      }
      if (!queue.await(next, deadline)) {
        return null;
      }
    }
  }
}
