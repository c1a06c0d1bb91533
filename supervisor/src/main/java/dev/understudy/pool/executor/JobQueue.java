package dev.understudy.pool.executor;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.pool.MapException;
import dev.understudy.pool.WhenFull;
import dev.understudy.pool.workers.FifoStore;
import dev.understudy.pool.workers.PoolSupervisor;
import dev.understudy.pool.workers.PriorityStore;
import dev.understudy.pool.workers.QueueStore;
import dev.understudy.pool.workers.SharedQueue;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.VitalThreads;
import dev.understudy.runtime.waiting.Waits;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The way into a {@code WorkerPool}'s queue, and what its jobs need to know of the pool. */
public final class JobQueue {
  /** What the pool's builder has been told. */
  public record Settings(
      int size, int capacity, WhenFull whenFull, boolean prioritized, boolean escalateFailures) {}

  private final Waits waits;
  private final int workers;
  private final WorkerThreads threads;
  private final Callers callers = new Callers(this);

  private final QueueStore store;
  private final SharedQueue<Runnable> shared;
  private final WhenFull whenFull;
  private final boolean escalateFailures;

  private volatile boolean aborted;

  public JobQueue(PoolSupervisor pool, WorkerThreads threads, Settings settings) {
    this.threads = threads;
    waits = pool.node().waits();
    workers = settings.size;
    whenFull = settings.whenFull;
    escalateFailures = settings.escalateFailures;
    store = settings.prioritized ? new PriorityStore() : new FifoStore();
    shared = pool.shareQueue(store, settings.capacity, Overflow.BACKPRESSURE);
  }

  /** Queues the job as {@link WhenFull} says, or throws {@link RejectedExecutionException}. */
  public void submit(Runnable job) {
    SendResult result = shared.offer(job);
    if (result != SendResult.ACCEPTED) {
      insist(job, result);
    }
  }

  /** As {@link #submit(Runnable)}, but returns false if the deadline passes first. */
  public boolean submit(Runnable job, long deadline) throws InterruptedException {

    SendResult result = shared.offer(job);
    // Running another's job, or a handler's wait after an overdraft, could take any time.
    boolean onlyWaits =
        deadline != Durations.FOREVER || (whenFull == WhenFull.WAIT && mayLendThisThread());
    if (result == SendResult.FULL && whenFull != WhenFull.REJECT && onlyWaits) {
      result = shared.offer(job, Duration.ofNanos(Math.max(0, remaining(deadline))));
      if (result == SendResult.FULL && remaining(deadline) <= 0) {
        return false;
      }
    }
    if (result != SendResult.ACCEPTED) {
      insist(job, result);
    }
    return true;
  }

  /** As {@link #submit(Runnable)}, for a job whose open future the caller may chain code on. */
  public <T extends @Nullable Object> CompletableFuture<T> call(int priority, Callable<T> job) {
    JobFuture<T> future = new JobFuture<>(this, priority, job, null);
    Propagation propagation = shared.node().propagation();
    if (propagation != null) {
      future.chainWithin(propagation.currentContext());
    }
    waits.awaitCallbackRoom(Durations.FOREVER);
    submit(future);
    return future;
  }

  public boolean isPrioritized() {
    return store instanceof PriorityStore;
  }

  public int checkPriority(int priority) {
    checkState(
        isPrioritized(), "%s cannot honour priority %s; use Builder.prioritized", this, priority);
    return priority;
  }

  private void insist(Runnable job, SendResult firstTry) {
    SendResult result = firstTry;
    if (whenFull == WhenFull.RUN_OLDEST && mayLendThisThread()) {
      for (; result == SendResult.FULL; result = shared.offer(job)) {
        callers.lend(
            jobRun -> shared.runNext(next -> jobRun.run((Runnable) next), escalateFailures));
      }
    }
    if (result == SendResult.FULL && whenFull == WhenFull.REJECT) {
      throw new RejectedExecutionException(
          "the queue of " + path() + " is full; submit later, or raise Builder.capacity");
    } else if (result == SendResult.CLOSED || (result == SendResult.FULL && !tell(job))) {
      throw new RejectedExecutionException(
          isClosed()
              ? path() + " is shut down"
              : "interrupted while waiting for room in " + path());
    }
  }

  private boolean mayLendThisThread() {
    return Participant.current() == null
        && !VitalThreads.isCurrent()
        && !callers.includeThisThread();
  }

  private boolean tell(Runnable job) {
    try {
      return shared.tell(job);
    } catch (IllegalStateException hardLimit) {
      throw new RejectedExecutionException(hardLimit.getMessage(), hardLimit);
    }
  }

  /** Returns whether a job is queued that goes before those with no priority, as maps are. */
  public boolean hasUrgentJob() {
    return store instanceof PriorityStore ranked && ranked.hasUrgent();
  }

  /** Queues a job that is not needed for progress, if fewer than {@code below} are queued. */
  public boolean suggest(Runnable job, int below) {
    return store.size() < below && shared.offer(job) == SendResult.ACCEPTED;
  }

  /** Queues the rest of the calling worker's job, however full or closed the queue is. */
  public <J extends Runnable & PriorityStore.Resumed> void resumeLater(J rest) {
    checkState(shared.offer(rest) == SendResult.ACCEPTED, "%s refused the rest of a job", this);
  }

  /** Takes the queued jobs back, and interrupts the running ones. */
  public List<Object> abort() {
    aborted = true;
    List<Object> unstarted = shared.takeBack();
    threads.interruptAll();
    callers.interruptAll();
    return unstarted;
  }

  boolean isAborted() {
    return aborted;
  }

  /** Returns why the calling job should give up, if the pool is being stopped without a drain. */
  public @Nullable MapException cutShort() {
    return aborted || shared.isCallOverdue() ? stopped() : null;
  }

  public MapException stopped() {
    return stopped(new RejectedExecutionException(path() + " is shut down"));
  }

  /** Returns the failure of a map that the pool's stop has ended. */
  public MapException stopped(Throwable cause) {
    return new MapException(path(), "the pool was stopped", cause);
  }

  public boolean isClosed() {
    return store.isClosed();
  }

  /** Returns whether the calling thread is in a turn of one of the workers. */
  public boolean isOnWorker() {
    return shared.isWorkersTurn();
  }

  public int size() {
    return store.size();
  }

  /** Runs the action on the timer thread at the deadline, unless the alarm is unset before. */
  public Alarm at(long deadline, Runnable action) {
    Alarm alarm = Alarm.of(action);
    if (deadline != Durations.FOREVER) {
      waits.timers().set(alarm, deadline);
    }
    return alarm;
  }

  public long remaining(long deadline) {
    return deadline == Durations.FOREVER ? deadline : deadline - waits.timers().now();
  }

  /** Returns who owes the result of a queued job. */
  public Participant participant() {
    return shared.participant();
  }

  public String path() {
    return shared.path();
  }

  @Override
  public String toString() {
    return path();
  }

  /** Returns false if the deadline passes before the future is done. */
  public boolean await(Promise<?> future, long deadline) throws InterruptedException {
    try {
      Object unused =
          deadline == Durations.FOREVER
              ? future.get()
              : future.get(remaining(deadline), TimeUnit.NANOSECONDS);
    } catch (TimeoutException e) {
      return false;
    } catch (ExecutionException | CancellationException e) {
      // The wait was ended early, as when it would deadlock.
      if (!future.isDone()) {
        Throwable why = checkNotNull(e.getCause());
        throw new IllegalStateException(why.getMessage(), why);
      }
    }
    return true;
  }

  /** Returns the system's clock and its way of waiting. */
  public Waits waits() {
    return waits;
  }

  /** Returns the number of workers. */
  public int workers() {
    return workers;
  }

  /** Returns the workers' threads. */
  public WorkerThreads threads() {
    return threads;
  }

  /** Returns the outside threads that are running a queued job. */
  public Callers callers() {
    return callers;
  }
}
