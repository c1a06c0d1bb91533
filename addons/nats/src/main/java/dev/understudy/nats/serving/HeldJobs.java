package dev.understudy.nats.serving;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The jobs that one pool holds, and how many more it can soon take. All state is guarded by this
 * object, and nothing is sent under its lock.
 *
 * <p>The pool's mailbox carries the user's own messages, so a worker finds its job by the message's
 * identity. Two jobs can decode to one object (a small Integer, an enum); either job then stands
 * for the other.
 *
 * <p>A job takes up a slot until it has its acknowledgement and has also left the mailbox. Workers
 * that cannot start therefore stop the pulling, although their jobs are handed back.
 */
final class HeldJobs {
  /** The most that is fetched ahead of the workers. */
  static final int MAX_AHEAD = 1024;

  /** Nothing is fetched ahead while the jobs' bodies come to more than this. */
  private static final long MAX_BYTES = 16 << 20;

  /** A job that no worker has started after this long is better off in another JVM. */
  private static final long USUAL_PATIENCE = TimeUnit.SECONDS.toNanos(1);

  /** The pool fetches ahead what it has lately finished in this time, so none if jobs are slow. */
  private static final long HORIZON = TimeUnit.MILLISECONDS.toNanos(50);

  private final int workers;
  private final Map<Job.Key, Job> unsettled = new HashMap<>();
  private final IdentityHashMap<Object, Deque<Job>> inMailbox = new IdentityHashMap<>();
  private int returnedInMailbox;
  private long bytes;
  private boolean open;

  private long patience = USUAL_PATIENCE;
  private long lastStart = System.nanoTime();

  private long windowStart = System.nanoTime();
  private int finishedInWindow;
  private int finishedBefore;

  HeldJobs(int workers) {
    this.workers = workers;
  }

  synchronized void setOpen(boolean open) {
    this.open = open;
    notifyAll();
  }

  synchronized boolean isOpen() {
    return open;
  }

  /** Returns how many messages to pull, or 0 after a short wait for a worthwhile batch. */
  @SuppressWarnings("WaitNotInLoop") // the caller loops
  synchronized int demand() throws InterruptedException {
    if (!open || room() == 0) {
      TimeUnit.NANOSECONDS.timedWait(this, HORIZON);
    }
    long now = System.nanoTime();
    if (now - windowStart >= HORIZON) {
      finishedBefore = (int) (finishedInWindow * HORIZON / (now - windowStart));
      finishedInWindow = 0;
      windowStart = now;
    }
    return open ? room() : 0;
  }

  private int room() {
    int ahead =
        bytes > MAX_BYTES ? 0 : Math.min(MAX_AHEAD, Math.max(finishedBefore, finishedInWindow));
    int room = workers + ahead - unsettled.size() - returnedInMailbox;
    return room > ahead / 2 ? room : 0;
  }

  /**
   * False for a second copy of a message that is still held; the first one's acknowledgement covers
   * it.
   */
  synchronized boolean add(Job job) {
    boolean added = unsettled.putIfAbsent(job.key(), job) == null;
    bytes += added ? job.size() : 0;
    return added;
  }

  /** Call before the message goes into the mailbox. False if the pool is stopping. */
  synchronized boolean enqueue(Object message, Job job) {
    if (open) {
      job.waitForWorker();
      inMailbox.computeIfAbsent(message, key -> new ArrayDeque<>(1)).add(job);
    }
    return open;
  }

  /** What a worker is to do with a message: run {@code job}, or without one, skip it. */
  record Taken(@Nullable Job job) {}

  /** Call when the message leaves the mailbox. Null if it is not from the inbox. */
  synchronized @Nullable Taken take(Object message) {
    Deque<Job> jobs = inMailbox.get(message);
    if (jobs == null) {
      return null;
    }
    Job job = jobs.removeFirst();
    if (jobs.isEmpty()) {
      inMailbox.remove(message);
    }
    long now = System.nanoTime();
    long waited = now - job.arrived();
    if (!job.activate()) {
      if (job.arrived() - lastStart > 0) {
        // Workers that are always this late, as under a rate limit, would never start a job.
        patience = Math.max(patience, 2 * waited);
      }
      returnedInMailbox--;
      notifyAll();
      return new Taken(null);
    }
    lastStart = now;
    if (waited < USUAL_PATIENCE) {
      patience = USUAL_PATIENCE;
    }
    return new Taken(job);
  }

  synchronized List<Job> reclaimOverdue() {
    return reclaim(patience);
  }

  /** Takes from the workers every job that has waited for one at least this long. */
  synchronized List<Job> reclaim(long nanos) {
    long now = System.nanoTime();
    List<Job> reclaimed = new ArrayList<>();
    for (Job job : unsettled.values()) {
      if (job.returnIfWaiting(now, nanos)) {
        returnedInMailbox++;
        reclaimed.add(job);
      }
    }
    return reclaimed;
  }

  /** Returns the jobs that the broker has not heard about for this long, and marks them as told. */
  synchronized List<Job> dueForSignal(long nanos) {
    long now = System.nanoTime();
    List<Job> due = new ArrayList<>();
    for (Job job : unsettled.values()) {
      if (job.markSignalledIfDue(now, nanos)) {
        due.add(job);
      }
    }
    return due;
  }

  /**
   * Call before the acknowledgement is sent, or the next delivery could be taken for a second copy.
   */
  synchronized void remove(Job job) {
    if (unsettled.remove(job.key(), job)) {
      bytes -= job.size();
      finishedInWindow += job.isReturned() ? 0 : 1;
    }
    if (room() > 0) {
      notifyAll();
    }
  }

  synchronized List<Job> all() {
    return List.copyOf(unsettled.values());
  }
}
