package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.memory.Cores;
import dev.understudy.runtime.time.Alarm;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Decides which of a scheduler's threads work, which rest, and when to start another.
 *
 * <pre>
 * WORKING -> RESTING   by itself, out of work or one too many
 * RESTING -> WORKING   by whoever has work for it; it begins as a searcher
 * WORKING -> ASIDE     in a blocking section, or held too long by one call
 * ASIDE   -> WORKING   by itself, afterwards
 * </pre>
 *
 * <p>Invariant: while work is queued and fewer than {@code parallelism} threads are working, one is
 * searching or about to be. Adding work and giving up a search each write first and then read what
 * the other wrote, so one of them always notices. One resting thread, the napper, wakes often to
 * steal the slots of workers that make no progress.
 */
final class WorkerGroup {
  enum Duty {
    WORKING,
    RESTING,
    ASIDE
  }

  private static final Log log = Log.of(WorkerGroup.class);
  private static final long NAP_NANOS = 400_000;
  private static final long KEEP_ALIVE_NANOS = TimeUnit.SECONDS.toNanos(10);
  private static final long RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  private final Scheduler scheduler;
  private final String role;
  private final int parallelism;
  private final int maxAside;
  private final AtomicInteger searching = new AtomicInteger();

  // Written under this lock.
  private final Deque<Worker> resting = new ArrayDeque<>();
  private volatile Worker[] workers = new Worker[0];
  private volatile List<RunQueue<Task>> queues = List.of();
  private volatile int working;
  private volatile @Nullable Worker napper;
  private volatile boolean wantsNapper;
  private volatile boolean closed;
  private int aside;
  private int started;
  private boolean retrying;
  private int retriesInPlace = 10;
  private long handledByEnded;

  WorkerGroup(Scheduler scheduler, String role, int parallelism, int maxAside) {
    this.scheduler = scheduler;
    this.role = role;
    this.parallelism = parallelism;
    this.maxAside = maxAside;
  }

  Worker[] workers() {
    return workers;
  }

  /** Returns the workers' queues. Reaching them through a busy worker would slow it down. */
  List<RunQueue<Task>> queues() {
    return queues;
  }

  private void setWorkers(Worker[] all) {
    queues = Arrays.stream(all).map(worker -> worker.queue).toList();
    workers = all;
  }

  boolean isFullyStaffed() {
    return working >= parallelism;
  }

  boolean isOverstaffed() {
    return working > parallelism;
  }

  boolean isIdle() {
    return working == 0;
  }

  synchronized boolean isAtRest() {
    return working == 0 && aside == 0;
  }

  /** Makes sure that somebody will find the work that the caller has just queued. */
  void signalWork() {
    if (!isFullyStaffed() && searching.get() == 0) {
      LockSupport.unpark(recruit());
    }
  }

  private synchronized @Nullable Thread recruit() {
    if (isFullyStaffed() || searching.get() > 0) {
      return null;
    }
    Worker worker = resting.isEmpty() ? hire() : resting.peekFirst();
    if (worker == null) {
      return null;
    }
    resting.removeFirst();
    searching.incrementAndGet();
    setDuty(worker, Duty.WORKING);
    if (worker == napper) {
      napper = null;
      appointNapper();
    }
    return worker.thread();
  }

  /** Starts a resting thread. If that fails, queued work is signalled again a little later. */
  private @Nullable Worker hire() {
    try {
      Worker worker = new Worker(scheduler, this, role + "-" + ++started);
      Worker[] more = Arrays.copyOf(workers, workers.length + 1);
      more[more.length - 1] = worker;
      scheduler.threads.start(worker.thread());
      setWorkers(more);
      resting.addFirst(worker);
      return worker;
    } catch (OutOfMemoryError | RuntimeException e) {
      retryLater(e);
      return null;
    }
  }

  private void retryLater(Throwable cause) {
    try {
      if (!retrying) {
        retrying = true;
        log.warn("Could not start a {} thread; its work waits for the next try", role, cause);
        scheduler.threads.timers().set(new Retry(), scheduler.threads.timers().after(RETRY_NANOS));
      }
    } catch (OutOfMemoryError e) {
      // There is no room for an alarm. The watcher needs none, and signals queued work too.
      retrying = false;
      scheduler.threads.busy();
    }
  }

  private synchronized void retry() {
    retrying = false;
    signalWork();
  }

  /** The system has ended and has no timer thread, but futures that it failed still need one. */
  private synchronized void retryInPlace() {
    if (retriesInPlace-- > 0) {
      LockSupport.parkNanos(this, RETRY_NANOS);
      retry();
    }
  }

  private void setDuty(Worker worker, Duty duty) {
    Duty old = worker.duty;
    int now = working + (duty == Duty.WORKING ? 1 : 0) - (old == Duty.WORKING ? 1 : 0);
    aside += (duty == Duty.ASIDE ? 1 : 0) - (old == Duty.ASIDE ? 1 : 0);
    working = now;
    worker.assign(duty);
    wantsNapper = napper == null && now < parallelism;
    if (duty == Duty.WORKING) {
      scheduler.threads.stir();
      scheduler.busy();
    }
  }

  void ensureNapper() {
    if (wantsNapper) {
      appointNapper();
    }
  }

  private synchronized void appointNapper() {
    if (napper == null && !isIdle() && !isFullyStaffed() && scheduler.handsOff) {
      Worker worker = resting.isEmpty() ? hire() : resting.peekLast();
      napper = worker;
      if (worker != null && worker.thread() != Thread.currentThread()) {
        LockSupport.unpark(worker.thread());
      }
    }
    wantsNapper = napper == null && !isFullyStaffed();
  }

  void beginSearch() {
    searching.incrementAndGet();
  }

  boolean maySpin() {
    return searching.get() <= Cores.SPINNERS;
  }

  /** The last searcher to find work wakes the next, since nobody was woken while it searched. */
  void endSearch() {
    if (searching.decrementAndGet() == 0 && scheduler.hasQueuedWork()) {
      signalWork();
    }
  }

  void giveUpSearch(Worker worker) {
    leave(worker);
    endSearch();
  }

  /** Sends the worker to rest if too many are working, and returns whether it did. */
  synchronized boolean tryLeave(Worker worker) {
    if (!isOverstaffed()) {
      return false;
    }
    leave(worker);
    scheduler.spill(worker);
    return true;
  }

  private synchronized void leave(Worker worker) {
    setDuty(worker, Duty.RESTING);
    resting.addFirst(worker);
    appointNapper();
  }

  /** Parks until recruited. Returns false if the thread should end instead. */
  boolean rest(Worker worker) {
    long restingSince = System.nanoTime();
    while (worker.duty == Duty.RESTING) {
      Thread.interrupted();
      if (worker == napper && keepNapping(worker)) {
        LockSupport.parkNanos(this, NAP_NANOS);
        scheduler.rescueSlots();
      } else if (closed || System.nanoTime() - restingSince >= KEEP_ALIVE_NANOS) {
        if (tryDismiss(worker)) {
          return false;
        }
      } else if (worker.duty == Duty.RESTING) {
        LockSupport.parkNanos(this, KEEP_ALIVE_NANOS);
      }
    }
    return true;
  }

  private synchronized boolean keepNapping(Worker worker) {
    if (worker == napper && (isIdle() || isFullyStaffed())) {
      napper = null;
      wantsNapper = !isFullyStaffed();
    }
    return worker == napper;
  }

  private synchronized boolean tryDismiss(Worker worker) {
    if (worker.duty != Duty.RESTING || worker == napper) {
      return false;
    }
    setWorkers(Arrays.stream(workers).filter(other -> other != worker).toArray(Worker[]::new));
    resting.remove(worker);
    handledByEnded += worker.handled();
    return true;
  }

  /**
   * Stops counting on a worker and hands its tasks to the others. Returns false at the cap.
   *
   * @param call the call that holds the worker, if the caller is an observer
   */
  synchronized boolean standAside(Worker worker, @Nullable Call call, boolean pastCap) {
    if (call != null && !call.isRunning()) {
      return false;
    }
    if (worker.duty == Duty.WORKING && (pastCap || aside < maxAside)) {
      setDuty(worker, Duty.ASIDE);
      worker.preempted = true;
      appointNapper();
    }
    scheduler.spill(worker);
    return worker.duty == Duty.ASIDE;
  }

  synchronized void rejoin(Worker worker) {
    if (worker.duty == Duty.ASIDE) {
      setDuty(worker, Duty.WORKING);
    } else {
      scheduler.busy();
    }
  }

  synchronized long handled() {
    long sum = handledByEnded;
    for (Worker worker : workers) {
      sum += worker.handled();
    }
    return sum;
  }

  synchronized void close() {
    closed = true;
    resting.forEach(worker -> LockSupport.unpark(worker.thread()));
  }

  private final class Retry extends Alarm {
    @Override
    protected void fire() {
      retry();
    }

    @Override
    protected void orphaned() {
      retryInPlace();
    }
  }
}
