package dev.understudy.pool.executor;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;

/** The outside threads that are running one pool's queued jobs, which its end has to cover too. */
public final class Callers {
  private final JobQueue queue;
  private final Map<Thread, JobRun> running = new HashMap<>(); // guarded by this

  Callers(JobQueue queue) {
    this.queue = queue;
  }

  /** Lends the calling thread to the pool for the length of the action. */
  void lend(Consumer<JobRun> action) {
    try (JobRun jobRun = JobRun.onCaller(queue)) {
      synchronized (this) {
        running.put(Thread.currentThread(), jobRun);
      }
      action.accept(jobRun);
    } finally {
      synchronized (this) {
        running.remove(Thread.currentThread());
        notifyAll();
      }
    }
  }

  public synchronized boolean includeThisThread() {
    return running.containsKey(Thread.currentThread());
  }

  void interruptAll() {
    running().forEach(JobRun::interrupt);
  }

  /** Waits until no caller is in a job. An interrupt gives those jobs up. */
  void await() {
    try {
      synchronized (this) {
        while (!running.isEmpty()) {
          wait();
        }
      }
    } catch (InterruptedException e) {
      for (JobRun jobRun : running()) {
        jobRun.abandon(new TimeoutException(queue + " has ended while a caller ran this job"));
        jobRun.interrupt();
      }
    }
  }

  private synchronized List<JobRun> running() {
    return List.copyOf(running.values());
  }
}
