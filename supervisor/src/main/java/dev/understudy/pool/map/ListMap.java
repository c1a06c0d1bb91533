package dev.understudy.pool.map;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import dev.understudy.pool.Mapper;
import dev.understudy.pool.executor.JobQueue;
import dev.understudy.pool.executor.JobRun;
import dev.understudy.pool.workers.PriorityStore;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.RandomAccess;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One parallel map over a list. It is itself the job, queued up to once per worker; each worker
 * that takes it pulls {@link Chunks} until none is left.
 *
 * <p>An item costs a few volatile reads, no allocation, and no write but that of its result. Once a
 * worker has left for want of chunks, one whose chunk turns out slow gives half of it back and
 * queues the map again. When a more urgent job is queued, a worker gives all of its chunk back and
 * queues the rest of the map behind that job.
 *
 * <p>Invariant: the map is done when no worker is inside it and no chunk is left or it has been
 * stopped. It never waits for a copy that is still queued, so a worker that calls it and helps
 * needs nobody else.
 */
public final class ListMap<T extends @Nullable Object, R extends @Nullable Object>
    implements JobRun.Work {
  private final JobQueue queue;
  private final MapTerms terms;
  private final long deadline;
  private final Chunks chunks;
  private final @Nullable Thread caller; // null unless it is a worker, and so helps
  private final Promise<Boolean> done;

  /** How many more copies could find a worker that is not inside already. */
  private final AtomicInteger unsent;

  /** Set once the map has been stopped or a worker has left. */
  private volatile boolean alert;

  /** Why no more items may start. Set once, under this lock. */
  private volatile @Nullable Throwable stopped;

  // Guarded by this lock.
  private @Nullable Mapping<T, R> work; // dropped at the end, as copies may stay queued for long
  private final Map<JobRun, @Nullable Participant> inside = new LinkedHashMap<>();

  private final Object progressLock = new Object();
  private long itemsDone; // guarded by progressLock

  /**
   * What is mapped, and where to.
   *
   * @param recover makes a result of what an item threw; null to fail fast
   */
  private record Mapping<T extends @Nullable Object, R extends @Nullable Object>(
      List<? extends T> items,
      Mapper<? super T, ? extends R> mapper,
      @Nullable Function<Throwable, R> recover,
      Outputs<R> results) {}

  private ListMap(JobQueue queue, MapOptions options, Mapping<T, R> work) {
    this.queue = queue;
    terms = MapTerms.of(options);
    this.work = work;
    deadline = queue.waits().timers().after(terms.nanos());
    chunks = new Chunks(work.results.size(), queue.workers());
    caller = queue.isOnWorker() ? Thread.currentThread() : null;
    done = new Promise<>(queue.waits(), queue.participant());
    unsent = new AtomicInteger(Math.min(work.results.size(), queue.workers()) - 1);
  }

  public static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
      JobQueue queue,
      List<? extends T> items,
      MapOptions options,
      Mapper<? super T, ? extends R> mapper,
      @Nullable Function<Throwable, R> recover)
      throws InterruptedException {
    checkNotNull(items, "the items must not be null");
    checkNotNull(options, "the options must not be null");
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    List<? extends T> indexed = items instanceof RandomAccess ? items : new ArrayList<>(items);
    Outputs<R> results = new Outputs<>(indexed.size());
    if (results.isEmpty()) {
      return List.of();
    }
    ListMap<T, R> map =
        new ListMap<>(queue, options, new Mapping<>(indexed, mapper, recover, results));
    Throwable failure = map.await();
    if (failure instanceof InterruptedException interrupt) {
      throw interrupt;
    } else if (failure == null) {
      return Collections.unmodifiableList(results);
    } else if (recover == null || !map.timedOut(failure)) {
      // The stack that matters to the caller is its own; the worker's is in the cause.
      throw (MapException) failure.fillInStackTrace();
    }
    // A copy, because items that ignore their interrupt may still write results.
    List<R> partial = new ArrayList<>(results);
    R late = recover.apply(failure.getCause());
    partial.replaceAll(result -> result == null ? late : result);
    return Collections.unmodifiableList(partial);
  }

  private boolean timedOut(Throwable failure) {
    return failure.getCause() instanceof TimeoutException && queue.remaining(deadline) <= 0;
  }

  /** Runs the map for its caller, and returns why it stopped early, if it did. */
  private @Nullable Throwable await() {
    try {
      if (caller != null) {
        help();
      } else if (queue.submit(this, deadline)) {
        recruit();
      }
      if (stopped instanceof InterruptedException) {
        Thread.interrupted();
        return stopped;
      } else if (!queue.await(done, deadline)) {
        stop(terms.timedOut(queue.path()));
      }
      return stopped;
    } catch (InterruptedException e) {
      stop(e);
      return e;
    } catch (IllegalStateException e) {
      stop(new MapException(queue.path(), "its caller cannot wait", e));
      return stopped;
    } finally {
      synchronized (this) {
        work = null;
      }
    }
  }

  /**
   * Queues further copies while there is room. An inner map does so only while workers may be idle,
   * or a long outer map would fill the queue with copies that come too late.
   */
  private void recruit() {
    for (int left = unsent.get();
        left > 0 && stopped == null && !chunks.isEmpty();
        left = unsent.get()) {
      if (unsent.compareAndSet(left, left - 1)
          && !queue.suggest(this, caller != null ? queue.workers() : Integer.MAX_VALUE)) {
        unsent.incrementAndGet();
        return;
      }
    }
  }

  private void help() {
    Alarm alarm = queue.at(deadline, () -> stop(terms.timedOut(queue.path())));
    try {
      run();
    } finally {
      alarm.unset();
    }
  }

  @Override
  public void run() {
    try (JobRun jobRun = JobRun.onCaller(queue)) {
      run(jobRun);
    }
  }

  @Override
  public void run(JobRun jobRun) {
    Mapping<T, R> entered = enter(jobRun);
    if (entered == null) {
      return;
    }
    boolean resumes = false;
    try {
      if (pullChunks(entered, jobRun)) {
        queue.resumeLater(new Rest());
        resumes = true;
      }
    } catch (Throwable e) {
      stop(new MapException(queue.path(), "it failed between items", e));
    } finally {
      leave(jobRun, resumes);
    }
  }

  private synchronized @Nullable Mapping<T, R> enter(JobRun jobRun) {
    if (work == null || stopped != null || done.isSettled()) {
      return null;
    }
    inside.put(jobRun, Participant.current());
    done.owedBy(debtor());
    return work;
  }

  private void leave(JobRun jobRun, boolean resumes) {
    Participant debtor;
    synchronized (this) {
      inside.remove(jobRun);
      if (!isCaller(jobRun) && !resumes) {
        unsent.incrementAndGet();
        alert = true;
      }
      if (inside.isEmpty() && (stopped != null || chunks.isEmpty())) {
        done.fulfil(true);
        return;
      }
      debtor = debtor();
      done.owedBy(debtor);
    }
    if (debtor != null) {
      // The worker that is named now may be waiting for the caller already.
      WaitGraph.check(debtor);
    }
  }

  /** The map needs every worker that is inside, so any one of them will do. */
  private @Nullable Participant debtor() {
    return inside.isEmpty() ? queue.participant() : inside.values().iterator().next();
  }

  private boolean isCaller(JobRun jobRun) {
    return jobRun.isLent() && Thread.currentThread() == caller;
  }

  /**
   * A thread that is lent has a job of its own to go back to, and would not take the urgent one.
   * The helpers of a nested map stay too: its caller holds a worker until they are through, and the
   * urgent job may be waiting for that caller.
   */
  private boolean shouldGiveWay(JobRun jobRun) {
    return queue.hasUrgentJob() && !jobRun.isLent() && caller == null;
  }

  /** Returns whether it has left chunks for the sake of an urgent job, after one item at least. */
  private boolean pullChunks(Mapping<T, R> entered, JobRun jobRun) {
    int length = 1;
    for (long began = now(); !chunks.isEmpty() && mayGoOn(began, jobRun); ) {
      Chunks.Range chunk = chunks.take(length);
      if (chunk == null) {
        break;
      }
      recruit();
      int reached = mapWhileCalm(entered, chunk.from(), chunk.to(), jobRun);
      int mapped = mapOrShare(entered, reached, chunk.to(), began, jobRun) - chunk.from();
      jobRun.sweep();
      reportProgress(mapped);
      if (shouldGiveWay(jobRun) && stopped == null && !chunks.isEmpty()) {
        return true;
      }
      long ended = now();
      length = chunks.nextLength(mapped, ended - began);
      began = ended;
    }
    return false;
  }

  /** Returns the index that it has got to. */
  private int mapWhileCalm(Mapping<T, R> entered, int from, int to, JobRun jobRun) {
    List<? extends T> items = entered.items;
    Mapper<? super T, ? extends R> mapper = entered.mapper;
    Outputs<R> results = entered.results;
    Thread thread = Thread.currentThread();
    boolean ranked = queue.isPrioritized();
    int index = from;
    do {
      try {
        results.put(index, mapper.apply(items.get(index)));
      } catch (Throwable e) {
        itemFailed(entered, index, e, jobRun);
      }
    } while (++index < to
        && !alert
        && !thread.isInterrupted()
        && !(ranked && shouldGiveWay(jobRun)));
    return index;
  }

  /** Finishes a chunk item by item. Returns where it ends, after what was given back. */
  private int mapOrShare(Mapping<T, R> entered, int from, int to, long began, JobRun jobRun) {
    int end = to;
    for (int index = from; index < end && stopped == null; ) {
      if (Thread.currentThread().isInterrupted() && !mayGoOn(now(), jobRun)) {
        break;
      } else if (shouldGiveWay(jobRun)) {
        chunks.giveBack(index, end);
        return index;
      } else if (end - index > 1 && unsent.get() > 0 && now() - began > Chunks.WORTHWHILE_NANOS) {
        int middle = (index + end) >>> 1;
        chunks.giveBack(middle, end);
        end = middle;
        recruit();
      }
      index = mapWhileCalm(entered, index, index + 1, jobRun);
    }
    return end;
  }

  private long now() {
    return queue.waits().timers().now();
  }

  private boolean mayGoOn(long now, JobRun jobRun) {
    // First, since whoever interrupts an item has written the reason before.
    jobRun.sweep();
    MapException cut = queue.cutShort();
    if (cut != null) {
      stop(cut);
    } else if (now >= deadline) {
      stop(terms.timedOut(queue.path()));
    } else if (jobRun.isLenderInterrupted() && isCaller(jobRun)) {
      stop(new InterruptedException());
    } else if (jobRun.isTold() && stopped == null) {
      stop(queue.stopped());
    }
    return stopped == null;
  }

  private void itemFailed(Mapping<T, R> entered, int index, Throwable thrown, JobRun jobRun) {
    jobRun.threw(thrown);
    if (jobRun.isLenderInterrupted() && isCaller(jobRun)) {
      stop(thrown instanceof InterruptedException ? thrown : new InterruptedException());
    } else if (entered.recover == null) {
      stop(new MapException(queue.path(), index, thrown));
    } else if (mayGoOn(now(), jobRun)) {
      entered.results.put(index, entered.recover.apply(thrown));
    }
  }

  private void reportProgress(int items) {
    LongConsumer progress = terms.progress();
    if (progress != null) {
      synchronized (progressLock) {
        if (stopped == null) {
          itemsDone += items;
          progress.accept(itemsDone);
        }
      }
    }
  }

  private synchronized void stop(Throwable why) {
    if (stopped != null || done.isSettled()) {
      return;
    }
    stopped = why;
    alert = true;
    inside.keySet().forEach(JobRun::interrupt);
    if (inside.isEmpty()) {
      done.fulfil(true);
    }
  }

  @Override
  public synchronized void lost(Throwable cause) {
    // A queued copy that came too late is no loss, but an abandoned worker will never leave.
    if (!(cause instanceof RejectedExecutionException)) {
      stop(queue.stopped(cause));
      done.fulfil(true);
    } else if (!chunks.isEmpty()) {
      stop(queue.stopped(cause));
    }
  }

  /** The map, as it is queued again after an urgent job. */
  private final class Rest implements JobRun.Work, PriorityStore.Resumed {
    @Override
    public void run() {
      ListMap.this.run();
    }

    @Override
    public void run(JobRun jobRun) {
      ListMap.this.run(jobRun);
    }

    @Override
    public void lost(Throwable cause) {
      ListMap.this.lost(cause);
    }
  }
}
