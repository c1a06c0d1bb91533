package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.VitalThreads;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.QueueStore;
import dev.understudy.spi.SharedInbox;
import dev.understudy.spi.Subtree;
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

/** The way into a {@link WorkerPool}'s queue, and what its jobs need to know of the pool. */
final class JobQueue {
  final Waits waits;
  final int workers;
  final WorkerThreads threads;
  final Callers callers = new Callers(this);

  private final QueueStore backlog;
  private final SharedInbox target;
  private final ActorRef<Runnable> ref;
  private final WhenFull whenFull;
  private final boolean escalateFailures;

  private volatile boolean aborted;

  @SuppressWarnings("unchecked") // the reference is for the spec's messages
  JobQueue(Subtree subtree, WorkerThreads threads, WorkerPool.Builder settings) {
    this.threads = threads;
    waits = subtree.waits();
    workers = settings.size;
    whenFull = settings.whenFull;
    escalateFailures = settings.escalateFailures;
    backlog = settings.prioritized ? new PriorityStore() : new FifoStore();
    ActorSpec<Runnable> bounds = ActorSpec.of(() -> (job, context) -> {});
    target = subtree.shareQueue(backlog, bounds.withCapacity(settings.capacity));
    ref = (ActorRef<Runnable>) target.ref();
  }

  /** Queues the job as {@link WhenFull} says, or throws {@link RejectedExecutionException}. */
  void submit(Runnable job) {
    SendResult result = ref.offer(job);
    if (result != SendResult.ACCEPTED) {
      insist(job, result);
    }
  }

  /** As {@link #submit(Runnable)}, but returns false if the deadline passes first. */
  boolean submit(Runnable job, long deadline) throws InterruptedException {
    waits.awaitCallbackRoom(deadline);
    SendResult result = ref.offer(job);
    // Running another's job, or a handler's wait after an overdraft, could take any time.
    boolean onlyWaits =
        deadline != Durations.FOREVER || (whenFull == WhenFull.WAIT && mayLendThisThread());
    if (result == SendResult.FULL && whenFull != WhenFull.REJECT && onlyWaits) {
      result = ref.offer(job, Duration.ofNanos(Math.max(0, remaining(deadline))));
      if (result == SendResult.FULL && remaining(deadline) <= 0) {
        return false;
      }
    }
    if (result != SendResult.ACCEPTED) {
      insist(job, result);
    }
    return true;
  }

  /** As {@link #submit(Runnable)}, for a job with a future. */
  <T extends @Nullable Object> CompletableFuture<T> call(int priority, Callable<T> job) {
    JobFuture<T> future = new JobFuture<>(this, priority, job, null);
    waits.awaitCallbackRoom(Durations.FOREVER);
    submit(future);
    return future;
  }

  boolean isPrioritized() {
    return backlog instanceof PriorityStore;
  }

  int checkPriority(int priority) {
    checkState(
        isPrioritized(), "%s cannot honour priority %s; use Builder.prioritized", this, priority);
    return priority;
  }

  private void insist(Runnable job, SendResult firstTry) {
    SendResult result = firstTry;
    if (whenFull == WhenFull.RUN_OLDEST && mayLendThisThread()) {
      for (; result == SendResult.FULL; result = ref.offer(job)) {
        callers.lend(
            jobRun -> target.runNext(next -> jobRun.run((Runnable) next), escalateFailures));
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
      return ref.tell(job);
    } catch (IllegalStateException hardLimit) {
      throw new RejectedExecutionException(hardLimit.getMessage(), hardLimit);
    }
  }

  /** Returns whether a job is queued that goes before those with no priority, as maps are. */
  boolean hasUrgentJob() {
    return backlog instanceof PriorityStore ranked && ranked.hasUrgent();
  }

  /** Queues a job that is not needed for progress, if fewer than {@code below} are queued. */
  boolean suggest(Runnable job, int below) {
    return backlog.size() < below && ref.offer(job) == SendResult.ACCEPTED;
  }

  /** Queues the rest of the calling worker's job, however full or closed the queue is. */
  <J extends Runnable & PriorityStore.Resumed> void resumeLater(J rest) {
    checkState(ref.offer(rest) == SendResult.ACCEPTED, "%s refused the rest of a job", this);
  }

  /** Takes the queued jobs back, and interrupts the running ones. */
  List<Object> abort() {
    aborted = true;
    List<Object> unstarted = target.takeBack();
    threads.interruptAll();
    callers.interruptAll();
    return unstarted;
  }

  boolean isAborted() {
    return aborted;
  }

  /** Returns why the calling job should give up, if the pool is being stopped without a drain. */
  @Nullable MapException cutShort() {
    return aborted || target.isCallOverdue() ? stopped() : null;
  }

  MapException stopped() {
    return MapException.stopped(path(), new RejectedExecutionException(path() + " is shut down"));
  }

  boolean isClosed() {
    return backlog.isClosed();
  }

  /** Returns whether the calling thread is in a turn of one of the workers. */
  boolean isOnWorker() {
    return target.isWorkersTurn();
  }

  int size() {
    return backlog.size();
  }

  /** Runs the action on the timer thread at the deadline, unless the alarm is unset before. */
  Alarm at(long deadline, Runnable action) {
    Alarm alarm = Alarm.of(action);
    if (deadline != Durations.FOREVER) {
      waits.timers().set(alarm, deadline);
    }
    return alarm;
  }

  long remaining(long deadline) {
    return deadline == Durations.FOREVER ? deadline : deadline - waits.timers().now();
  }

  /** Returns who owes the result of a queued job. */
  Participant participant() {
    return target.participant();
  }

  String path() {
    return ref.path();
  }

  @Override
  public String toString() {
    return path();
  }

  /** Returns false if the deadline passes before the future is done. */
  boolean await(Promise<?> future, long deadline) throws InterruptedException {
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
}
