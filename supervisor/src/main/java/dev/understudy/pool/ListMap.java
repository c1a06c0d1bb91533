package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.waiting.Promise;
import dev.understudy.spi.Job;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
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
 * <p>An item costs one volatile read, no allocation, and no write but that of its result. Once a
 * worker has left for want of chunks, one whose chunk turns out slow gives half of it back and
 * queues the map again.
 *
 * <p>Invariant: the map is done when no worker is inside it and no chunk is left or it has been
 * stopped. It never waits for a copy that is still queued, so a worker that calls it and helps
 * needs nobody else.
 */
final class ListMap<T extends @Nullable Object, R extends @Nullable Object>
    implements Runnable, Job {
  private final JobQueue queue;
  private final MapOptions options;
  private final long deadline;
  private final Chunks chunks;
  private final boolean nested;
  private final Promise<Boolean> done;

  /** How many more copies could find a worker that is not inside already. */
  private final AtomicInteger unsent;

  /** Set once the map has been stopped or a worker has left. */
  private volatile boolean alert;

  /** Why no more items may start. Set once, under this lock. */
  private volatile @Nullable Throwable stopped;

  // Guarded by this lock.
  private @Nullable Work<T, R> work; // dropped at the end, as copies may stay queued for long
  private final List<Thread> interruptible = new ArrayList<>();
  private int inside;

  private final Object progressLock = new Object();
  private long itemsDone; // guarded by progressLock

  /**
   * What is mapped, and where to.
   *
   * @param recover makes a result of what an item threw; null to fail fast
   */
  private record Work<T extends @Nullable Object, R extends @Nullable Object>(
      List<? extends T> items,
      Mapper<? super T, ? extends R> mapper,
      @Nullable Function<Throwable, R> recover,
      Outputs<R> results) {}

  private ListMap(JobQueue queue, MapOptions options, Work<T, R> work) {
    this.queue = queue;
    this.options = options;
    this.work = work;
    deadline = queue.waits.timers().after(options.nanos);
    chunks = new Chunks(work.results.size(), queue.workers);
    nested = queue.isOnWorker();
    done = new Promise<>(queue.waits, queue.party());
    unsent = new AtomicInteger(Math.min(work.results.size(), queue.workers) - 1);
  }

  static <T extends @Nullable Object, R extends @Nullable Object> List<R> map(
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
        new ListMap<>(queue, options, new Work<>(indexed, mapper, recover, results));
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
      if (nested) {
        participate(true);
      } else if (queue.submit(this, deadline)) {
        recruit();
      }
      if (stopped instanceof InterruptedException) {
        return stopped;
      } else if (!queue.await(done, deadline)) {
        stop(options.timedOut(queue.path()));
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
          && !queue.suggest(this, nested ? queue.workers : Integer.MAX_VALUE)) {
        unsent.incrementAndGet();
        return;
      }
    }
  }

  @Override
  public void run() {
    participate(false);
  }

  private void participate(boolean isCaller) {
    Work<T, R> entered = enter(isCaller);
    if (entered == null) {
      return;
    }
    try {
      pullChunks(entered, isCaller);
    } catch (Throwable e) {
      stop(new MapException(queue.path(), "it failed between items", e));
    } finally {
      leave(isCaller);
    }
  }

  private synchronized @Nullable Work<T, R> enter(boolean isCaller) {
    if (work == null || stopped != null || done.isSettled()) {
      return null;
    }
    inside++;
    // An interrupt of the caller belongs to its own job, and could not be told from this map's.
    if (!isCaller) {
      interruptible.add(Thread.currentThread());
    }
    return work;
  }

  private synchronized void leave(boolean isCaller) {
    if (!isCaller) {
      interruptible.remove(Thread.currentThread());
      unsent.incrementAndGet();
      alert = true;
      if (stopped != null) {
        Thread.interrupted();
      }
    }
    if (--inside == 0) {
      done.fulfil(true);
    }
  }

  private void pullChunks(Work<T, R> entered, boolean isCaller) {
    int length = 1;
    for (long began = now(); !chunks.isEmpty() && mayGoOn(began, isCaller); ) {
      Chunks.Range chunk = chunks.take(length);
      if (chunk == null) {
        return;
      }
      recruit();
      int reached = mapWhileCalm(entered, chunk.from(), chunk.to(), isCaller);
      int mapped = mapOrShare(entered, reached, chunk.to(), began, isCaller) - chunk.from();
      reportProgress(mapped);
      long ended = now();
      length = chunks.nextLength(mapped, ended - began);
      began = ended;
    }
  }

  /** Returns the index that it has got to. */
  private int mapWhileCalm(Work<T, R> entered, int from, int to, boolean isCaller) {
    List<? extends T> items = entered.items;
    Mapper<? super T, ? extends R> mapper = entered.mapper;
    Outputs<R> results = entered.results;
    int index = from;
    do {
      try {
        results.put(index, mapper.apply(items.get(index)));
      } catch (Throwable e) {
        itemFailed(entered, index, e, isCaller);
      }
    } while (++index < to && !alert);
    return index;
  }

  /** Finishes a chunk item by item. Returns where it ends, after what was given back. */
  private int mapOrShare(Work<T, R> entered, int from, int to, long began, boolean isCaller) {
    int end = to;
    for (int index = from; index < end && stopped == null; ) {
      if (end - index > 1 && unsent.get() > 0 && now() - began > Chunks.WORTHWHILE_NANOS) {
        int middle = (index + end) >>> 1;
        chunks.giveBack(middle, end);
        end = middle;
        recruit();
      }
      index = mapWhileCalm(entered, index, index + 1, isCaller);
    }
    return end;
  }

  private long now() {
    return queue.waits.timers().now();
  }

  private boolean mayGoOn(long now, boolean isCaller) {
    MapException cut = queue.cutShort();
    if (cut != null) {
      stop(cut);
    } else if (now >= deadline) {
      stop(options.timedOut(queue.path()));
    } else if (isCaller && stopped == null && Thread.interrupted()) {
      stop(new InterruptedException());
    }
    return stopped == null;
  }

  private void itemFailed(Work<T, R> entered, int index, Throwable thrown, boolean isCaller) {
    if (isCaller && thrown instanceof InterruptedException) {
      stop(thrown);
    } else if (entered.recover == null) {
      stop(new MapException(queue.path(), index, thrown));
    } else if (mayGoOn(now(), isCaller)) {
      entered.results.put(index, entered.recover.apply(thrown));
      // An item that restored its interrupt flag before it threw must not fail the next.
      synchronized (this) {
        if (!isCaller && stopped == null) {
          Thread.interrupted();
        }
      }
    }
  }

  private void reportProgress(int items) {
    LongConsumer progress = options.progress;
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
    // A simulation runs everything on one thread, which is then not inside an item.
    interruptible.stream().filter(t -> t != Thread.currentThread()).forEach(Thread::interrupt);
    if (inside == 0) {
      done.fulfil(true);
    }
  }

  @Override
  public synchronized void lost(Throwable cause) {
    // A queued copy that came too late is no loss, but an abandoned worker will never leave.
    if (!(cause instanceof RejectedExecutionException)) {
      stop(MapException.stopped(queue.path(), cause));
      done.fulfil(true);
    } else if (!chunks.isEmpty()) {
      stop(MapException.stopped(queue.path(), cause));
    }
  }
}
