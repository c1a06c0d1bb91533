package dev.understudy.spring;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.pool.WorkerPool;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RunnableScheduledFuture;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.scheduling.concurrent.ExecutorConfigurationSupport;

/**
 * The executors whose tasks the application waits for at shutdown. Spring waits as it destroys
 * them, which is too late for a task that sends to an actor, so that wait is brought forward. They
 * stay open, since an actor that drains may use them.
 *
 * <p>Spring has no getters for how long it waits, so that is read from its fields.
 */
final class Feeders {
  private static final Duration LOOK = Duration.ofMillis(10);

  /** A task that a worker has just taken is neither queued nor active. */
  private static final int IDLE_LOOKS = 3;

  private final List<Object> executors = new CopyOnWriteArrayList<>();

  static boolean isExecutor(Object bean) {
    return bean instanceof ExecutorConfigurationSupport
        || bean instanceof SimpleAsyncTaskExecutor
        || bean instanceof WorkerPool;
  }

  void add(Object executor) {
    executors.add(executor);
  }

  /**
   * Waits until all are idle at once, since one's task may hand on to another, or out of time.
   * Returns how much of the time for worker pools they have used; the others have their own.
   */
  Duration awaitTasks(Duration forWorkerPools) {
    long began = System.nanoTime();
    Duration used = Duration.ZERO;
    for (int idle = 0; idle < IDLE_LOOKS; ) {
      Duration waited = Duration.ofNanos(System.nanoTime() - began);
      Collection<Object> owedTime =
          executors.stream()
              .filter(executor -> waited.compareTo(patience(executor, forWorkerPools)) < 0)
              .toList();
      if (owedTime.isEmpty()) {
        break;
      }
      if (owedTime.stream().anyMatch(each -> each instanceof WorkerPool && !isIdle(each))) {
        used = waited;
      }
      idle = owedTime.stream().allMatch(Feeders::isIdle) ? idle + 1 : 0;
      Uninterruptibles.sleepUninterruptibly(LOOK);
    }
    long waited = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - began);
    executors.forEach(executor -> deduct(executor, waited));
    return used;
  }

  private static @Nullable Object field(Object executor, String name) {
    DirectFieldAccessor fields = new DirectFieldAccessor(executor);
    return fields.isReadableProperty(name) ? fields.getPropertyValue(name) : null;
  }

  private static Duration patience(Object executor, Duration forWorkerPools) {
    if (executor instanceof WorkerPool) {
      return forWorkerPools;
    }
    String name =
        executor instanceof SimpleAsyncTaskExecutor
            ? "taskTerminationTimeout"
            : "awaitTerminationMillis";
    boolean interrupts = Boolean.FALSE.equals(field(executor, "waitForTasksToCompleteOnShutdown"));
    return !interrupts && field(executor, name) instanceof Long millis
        ? Duration.ofMillis(millis)
        : Duration.ZERO;
  }

  private static boolean isIdle(Object executor) {
    if (executor instanceof WorkerPool pool) {
      return pool.queued() == 0 && pool.active() == 0;
    } else if (field(executor, "activeThreads") instanceof Collection<?> threads) {
      return threads.isEmpty();
    }
    return !(field(executor, "executor") instanceof ThreadPoolExecutor pool)
        || (pool.getQueue().stream().noneMatch(Feeders::isOwed) && pool.getActiveCount() == 0);
  }

  private static boolean isOwed(Runnable task) {
    return !(task instanceof RunnableScheduledFuture<?> timed)
        || !(timed.isPeriodic() || timed.isCancelled());
  }

  /** Keeps Spring from waiting its whole period a second time. */
  private static void deduct(Object executor, long millis) {
    long patience = patience(executor, Duration.ZERO).toMillis();
    if (patience == 0) {
      return;
    }
    long left = Math.max(1, patience - millis);
    if (executor instanceof ExecutorConfigurationSupport pool) {
      pool.setAwaitTerminationMillis(left);
    } else {
      // Its setter would forget the running threads.
      new DirectFieldAccessor(executor).setPropertyValue("taskTerminationTimeout", left);
    }
  }
}
