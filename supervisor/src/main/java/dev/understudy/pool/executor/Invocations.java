package dev.understudy.pool.executor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Lists;
import dev.understudy.runtime.time.Durations;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The bulk methods of {@link ExecutorService}. Each cancels what is unfinished when it leaves. */
public final class Invocations {
  private Invocations() {}

  public static <T extends @Nullable Object> List<Future<T>> all(
      JobQueue queue, Collection<? extends Callable<T>> tasks, long nanos)
      throws InterruptedException {
    long deadline = queue.waits().timers().after(Math.max(0, nanos));
    List<JobFuture<T>> jobs = new ArrayList<>();
    for (Callable<T> task : checkNotNull(tasks, "the jobs must not be null")) {
      jobs.add(new JobFuture<>(queue, 0, task, null));
    }
    try {
      boolean inTime = true;
      for (int i = 0; inTime && i < jobs.size(); i++) {
        inTime = queue.remaining(deadline) > 0 && queue.submit(jobs.get(i), deadline);
      }
      for (int i = 0; inTime && i < jobs.size(); i++) {
        inTime = queue.await(jobs.get(i), deadline);
      }
      return new ArrayList<>(jobs);
    } finally {
      cancel(jobs);
    }
  }

  public static <T extends @Nullable Object> T any(
      JobQueue queue, Collection<? extends Callable<T>> tasks)
      throws InterruptedException, ExecutionException {
    try {
      return any(queue, tasks, Durations.FOREVER);
    } catch (TimeoutException e) {
      throw new AssertionError("a wait with no deadline has timed out", e);
    }
  }

  public static <T extends @Nullable Object> T any(
      JobQueue queue, Collection<? extends Callable<T>> tasks, long nanos)
      throws InterruptedException, ExecutionException, TimeoutException {
    long deadline = queue.waits().timers().after(Math.max(0, nanos));
    Completions<T> finished = new Completions<>(queue);
    List<JobFuture<T>> jobs = new ArrayList<>();
    for (Callable<T> task : checkNotNull(tasks, "the jobs must not be null")) {
      jobs.add(new JobFuture<>(queue, 0, task, finished));
    }
    checkArgument(!jobs.isEmpty(), "invokeAny needs at least one job");
    try {
      for (int sent = 0, failed = 0; ; ) {
        if (sent < jobs.size() && finished.isEmpty() && queue.submit(jobs.get(sent), deadline)) {
          finished.expect();
          sent++;
          continue;
        }
        JobFuture<T> job = finished.take(deadline);
        if (job == null) {
          throw new TimeoutException("no job on " + queue.path() + " succeeded in time");
        }
        try {
          return job.get();
        } catch (ExecutionException | CancellationException e) {
          if (++failed == jobs.size()) {
            throw e instanceof ExecutionException last ? last : new ExecutionException(e);
          }
        }
      }
    } finally {
      cancel(jobs);
    }
  }

  /** Newest first, or the worker freed by one interrupt would start the next job. */
  public static void cancel(List<? extends JobFuture<?>> jobs) {
    Lists.reverse(jobs).forEach(job -> job.cancel(true));
  }
}
