package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.math.IntMath;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.Spliterator;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * One lazy parallel map. The consuming thread reads the source and queues a job per item, until a
 * window's worth have been read and not yet given out. Confined to that thread, except where noted.
 */
final class StreamMap<T extends @Nullable Object, R extends @Nullable Object>
    implements Spliterator<R> {
  private final JobQueue queue;
  private final Stream<? extends T> source;
  private final int window;
  private final MapOptions options;
  private final Mapper<? super T, ? extends R> mapper;
  private final long deadline;

  /** Null if results are given out in the input's order. */
  private final @Nullable Completions<Item> finished;

  /**
   * Read and not given out, oldest first. Guarded by itself, as any thread may close the stream.
   */
  private final Set<Item> open = new LinkedHashSet<>();

  /** The items that a consuming worker has not tried to run itself. */
  private final Set<Item> untried = new LinkedHashSet<>();

  /** The lowest index that has failed. Later items do not start. Written by the workers. */
  private final AtomicLong firstFailed = new AtomicLong(Long.MAX_VALUE);

  private volatile boolean closed;
  private @Nullable Iterator<? extends T> input;
  private @Nullable RuntimeException inputFailure;
  private long read;
  private long given;

  private StreamMap(
      JobQueue queue,
      Stream<? extends T> source,
      int window,
      boolean ordered,
      MapOptions options,
      Mapper<? super T, ? extends R> mapper) {
    checkArgument(window > 0, "the window must be at least 1, got %s", window);
    this.queue = queue;
    this.source = checkNotNull(source, "the items must not be null");
    this.window = window;
    this.options = checkNotNull(options, "the options must not be null");
    this.mapper = checkNotNull(mapper, "the mapper must not be null");
    deadline = queue.waits.timers().after(options.nanos);
    finished = ordered ? null : new Completions<>(queue);
  }

  static <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      JobQueue queue,
      Stream<? extends T> source,
      int window,
      boolean ordered,
      MapOptions options,
      Mapper<? super T, ? extends R> mapper) {
    StreamMap<T, R> map = new StreamMap<>(queue, source, window, ordered, options, mapper);
    return StreamSupport.stream(map, false).onClose(map::cancel).onClose(source::close);
  }

  @Override
  public boolean tryAdvance(Consumer<? super R> action) {
    boolean advanced = false;
    try {
      fill();
      Item item = closed || given == read ? null : next();
      if (item == null || closed) {
        return false;
      }
      R result = item.result();
      report();
      action.accept(result);
      advanced = true;
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new MapException(queue.path(), "its consumer was interrupted", e);
    } finally {
      if (!advanced) {
        cancel();
      }
    }
  }

  private void fill() throws InterruptedException {
    if (closed) {
      return;
    } else if (input == null) {
      input = source.iterator();
    }
    while (read - given < window && firstFailed.get() == Long.MAX_VALUE) {
      Item item = read(input);
      if (item == null) {
        return;
      }
      synchronized (open) {
        if (closed) {
          return;
        }
        open.add(item);
      }
      if (queue.isOnWorker()) {
        untried.add(item);
        boolean unused = queue.suggest(item, IntMath.saturatedAdd(queue.workers, window));
      } else if (!queue.submit(item, deadline)) {
        throw options.timedOut(queue.path());
      }
    }
  }

  /** Returns null at the input's end. Its failure is thrown only after the results before it. */
  private @Nullable Item read(Iterator<? extends T> items) {
    try {
      if (inputFailure == null && items.hasNext()) {
        Item item = new Item(read, items.next());
        read++;
        return item;
      }
    } catch (RuntimeException e) {
      inputFailure = e;
    }
    if (inputFailure != null && given == read) {
      throw inputFailure;
    }
    return null;
  }

  private Item next() throws InterruptedException {
    Item item = finished == null ? oldest() : null;
    while (!untried.isEmpty() && !isReady(item)) {
      help();
    }
    if (finished != null) {
      // An item that was skipped may overtake the failure that it was skipped for.
      do {
        item = finished.take(deadline);
      } while (item != null && item.index > firstFailed.get() && !closed);
    }
    if (item == null || queue.remaining(deadline) <= 0 || !queue.await(item, deadline)) {
      throw options.timedOut(queue.path());
    }
    given++;
    untried.remove(item);
    synchronized (open) {
      open.remove(item);
    }
    return item;
  }

  private Item oldest() {
    synchronized (open) {
      return open.iterator().next();
    }
  }

  private boolean isReady(@Nullable Item awaited) {
    return queue.remaining(deadline) <= 0
        || (awaited != null
            ? awaited.isSettled()
            : !checkNotNull(finished).isEmpty() && firstFailed.get() == Long.MAX_VALUE);
  }

  private void help() throws InterruptedException {
    MapException cut = queue.cutShort();
    if (cut != null) {
      throw cut;
    } else if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    Item item = untried.iterator().next();
    untried.remove(item);
    item.run();
  }

  private void report() {
    if (options.progress != null) {
      try {
        options.progress.accept(given);
      } catch (RuntimeException e) {
        throw new MapException(queue.path(), "it failed between items", e);
      }
    }
  }

  private void cancel() {
    List<Item> unfinished;
    synchronized (open) {
      closed = true;
      unfinished = List.copyOf(open);
    }
    Invocations.cancel(unfinished);
  }

  private Result<R> apply(long index, T value) {
    if (index > firstFailed.get()) {
      return new Result<>(null, new CancellationException("an earlier item has failed"));
    }
    try {
      return new Result<>(mapper.apply(value), null);
    } catch (Throwable e) {
      firstFailed.accumulateAndGet(index, Math::min);
      return new Result<>(null, e);
    }
  }

  @Override
  public @Nullable Spliterator<R> trySplit() {
    return null;
  }

  @Override
  public long estimateSize() {
    return Long.MAX_VALUE;
  }

  @Override
  public int characteristics() {
    return finished == null ? ORDERED : 0;
  }

  /** One item's job. Its future fails only if the pool has lost it. */
  final class Item extends JobFuture<Result<R>> {
    final long index;

    Item(long index, T value) {
      super(queue, 0, () -> apply(index, value));
      this.index = index;
    }

    @Override
    protected void onSettled() {
      if (finished != null) {
        finished.add(this);
      }
    }

    R result() {
      Result<R> result;
      try {
        result = join();
      } catch (CompletionException | CancellationException e) {
        Throwable cause = e instanceof CompletionException ? e.getCause() : null;
        throw MapException.stopped(
            queue.path(), cause == null ? new RejectedExecutionException(e) : cause);
      }
      if (!result.isSuccess()) {
        throw new MapException(queue.path(), index, result.failure().orElseThrow());
      }
      return result.value();
    }
  }
}
