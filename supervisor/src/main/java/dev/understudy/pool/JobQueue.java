package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.Party;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Waits;
import dev.understudy.spi.Backlog;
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
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.jspecify.annotations.Nullable;

/** The way into a {@link WorkerPool}'s queue, and what its jobs need to know of the pool. */
final class JobQueue {
  final Waits waits;
  final int workers;

  private final Backlog backlog;
  private final SharedInbox inbox;
  private final ActorRef<Runnable> ref;
  private final WhenFull whenFull;
  private final boolean escalateFailures;
  private final boolean prioritized;

  /** Read-locked by each caller that runs a queued job, so that the pool's end can wait for it. */
  private final ReentrantReadWriteLock lent = new ReentrantReadWriteLock();

  private volatile boolean aborted;

  @SuppressWarnings("unchecked") // the reference is for the spec's messages
  JobQueue(Subtree subtree, WorkerPool.Builder settings) {
    waits = subtree.waits();
    workers = settings.size;
    whenFull = settings.whenFull;
    escalateFailures = settings.escalateFailures;
    prioritized = settings.prioritized;
    backlog = prioritized ? new PriorityBacklog() : new FifoBacklog();
    ActorSpec<Runnable> bounds = ActorSpec.of(() -> (job, context) -> {});
    inbox = subtree.shareInbox(backlog, bounds.withCapacity(settings.capacity));
    ref = (ActorRef<Runnable>) inbox.ref();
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
    SendResult result = ref.offer(job);
    // Running another's job could take any time, so a caller with a deadline only waits.
    if (result == SendResult.FULL && whenFull != WhenFull.REJECT && Party.current() == null) {
      if (deadline != Durations.FOREVER || whenFull == WhenFull.WAIT) {
        result = ref.offer(job, Duration.ofNanos(Math.max(0, remaining(deadline))));
        if (result == SendResult.FULL) {
          return false;
        }
      }
    }
    if (result != SendResult.ACCEPTED) {
      insist(job, result);
    }
    return true;
  }

  /** As {@link #submit(Runnable)}, for a job with a future. */
  <T extends @Nullable Object> CompletableFuture<T> call(int priority, Callable<T> job) {
    JobFuture<T> future = new JobFuture<>(this, priority, job);
    submit(future);
    return future;
  }

  int checkPriority(int priority) {
    checkState(
        prioritized, "%s cannot honour priority %s; use Builder.prioritized", this, priority);
    return priority;
  }

  private void insist(Runnable job, SendResult firstTry) {
    SendResult result = firstTry;
    if (whenFull == WhenFull.RUN_OLDEST && Party.current() == null && !isRunningOnCaller()) {
      for (; result == SendResult.FULL; result = ref.offer(job)) {
        runOldest();
      }
    }
    if (result == SendResult.FULL && whenFull == WhenFull.REJECT) {
      throw new RejectedExecutionException(
          "the queue of " + path() + " is full; submit later, or raise Builder.capacity");
    } else if (result == SendResult.CLOSED || (result == SendResult.FULL && !ref.tell(job))) {
      throw new RejectedExecutionException(
          isClosed()
              ? path() + " is shut down"
              : "interrupted while waiting for room in " + path());
    }
  }

  private void runOldest() {
    lent.readLock().lock();
    try {
      inbox.runNext(job -> ((Runnable) job).run(), escalateFailures);
    } finally {
      lent.readLock().unlock();
    }
  }

  /** Returns whether the calling thread is an outside one that is running a queued job. */
  boolean isRunningOnCaller() {
    return lent.getReadHoldCount() > 0;
  }

  /** Waits until no caller is running a queued job. */
  @SuppressWarnings("LockNotBeforeTry") // there is nothing to do under the lock
  void awaitCallers() {
    lent.writeLock().lock();
    lent.writeLock().unlock();
  }

  /** Queues a job that is not needed for progress, if fewer than {@code below} are queued. */
  boolean suggest(Runnable job, int below) {
    return backlog.size() < below && ref.offer(job) == SendResult.ACCEPTED;
  }

  /** Takes the queued jobs back. The running ones are to be interrupted afterwards. */
  List<Object> abort() {
    aborted = true;
    return inbox.takeBack();
  }

  boolean isAborted() {
    return aborted;
  }

  /** Returns why the calling job should give up, if the pool is being stopped without a drain. */
  @Nullable MapException cutShort() {
    return aborted || inbox.isCallOverdue()
        ? MapException.stopped(path(), new RejectedExecutionException(path() + " is shut down"))
        : null;
  }

  boolean isClosed() {
    return backlog.isClosed();
  }

  /** Returns whether the calling thread is in a turn of one of the workers. */
  boolean isOnWorker() {
    return inbox.isWorkersTurn();
  }

  int size() {
    return backlog.size();
  }

  long remaining(long deadline) {
    return deadline == Durations.FOREVER ? deadline : deadline - waits.timers().now();
  }

  /** Returns who owes the result of a queued job. */
  Party party() {
    return inbox.party();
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
      Object unused = future.get(remaining(deadline), TimeUnit.NANOSECONDS);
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
