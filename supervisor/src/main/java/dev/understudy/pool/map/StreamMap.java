package dev.understudy.pool.map;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Iterables;
import com.google.common.math.IntMath;
import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import dev.understudy.pool.Mapper;
import dev.understudy.pool.Result;
import dev.understudy.pool.executor.Completions;
import dev.understudy.pool.executor.Invocations;
import dev.understudy.pool.executor.JobFuture;
import dev.understudy.pool.executor.JobQueue;
import dev.understudy.pool.executor.JobRun;
import dev.understudy.runtime.time.Alarm;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * One lazy parallel map. The consuming thread reads the source and queues a job per item, until a
 * window's worth have been read and not yet given out. Confined to that thread, except where noted.
 *
 * <p>An iterator over the source would buffer all that one step of its {@code flatMap} gives. So
 * unless the results are pulled too, the source pushes its items, in one long step of this
 * spliterator. Each result goes out as a stream of one, which {@code flatMap} reads to its end only
 * while more results are wanted; that is how a {@code limit} further on stops the source.
 */
public final class StreamMap<T extends @Nullable Object, R extends @Nullable Object>
    implements Spliterator<Stream<R>> {
  private final JobQueue queue;
  private final Stream<? extends T> source;
  private final int window;
  private final MapTerms terms;
  private final Mapper<? super T, ? extends R> mapper;
  private final long deadline;

  /** Null if results are given out in the input's order. */
  private final @Nullable Completions<Result<R>> finished;

  /**
   * Read and not given out, oldest first. Guarded by itself, as any thread may close the stream.
   */
  private final Set<Item> open = new LinkedHashSet<>();

  /** The items that a consuming worker has not tried to run itself. */
  private final Set<Item> untried = new LinkedHashSet<>();

  /** The lowest index that has failed. Later items do not start. Written by the workers. */
  private final AtomicLong firstFailed = new AtomicLong(Long.MAX_VALUE);

  private volatile boolean closed;
  private boolean pulled;
  private boolean pushed;
  private boolean satisfied; // no more results are wanted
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
    terms = MapTerms.of(checkNotNull(options, "the options must not be null"));
    this.mapper = checkNotNull(mapper, "the mapper must not be null");
    deadline = queue.waits().timers().after(terms.nanos());
    finished = ordered ? null : new Completions<>(queue);
  }

  public static <T extends @Nullable Object, R extends @Nullable Object> Stream<R> map(
      JobQueue queue,
      Stream<? extends T> source,
      int window,
      boolean ordered,
      MapOptions options,
      Mapper<? super T, ? extends R> mapper) {
    StreamMap<T, R> map = new StreamMap<>(queue, source, window, ordered, options, mapper);
    Stream<R> results = StreamSupport.stream(map, false).flatMap(one -> one);
    return PullWatch.around(
        results.onClose(map::cancel).onClose(source::close), () -> map.pulled = true);
  }

  @Override
  public boolean tryAdvance(Consumer<? super Stream<R>> action) {
    boolean advanced = false;
    try {
      if (closed || satisfied) {
        return false;
      } else if (pulled) {
        fill();
      } else if (!pushed) {
        pushed = true;
        push(action);
      }
      advanced = satisfied || give(action);
      return advanced;
    } finally {
      if (!advanced && !satisfied) {
        cancel();
      }
    }
  }

  private boolean wantsInput() {
    return read - given < window && firstFailed.get() == Long.MAX_VALUE && !closed;
  }

  private void fill() {
    if (input == null) {
      input = source.iterator();
    }
    while (wantsInput() && inputFailure == null) {
      T value;
      try {
        if (!input.hasNext()) {
          return;
        }
        value = input.next();
      } catch (RuntimeException e) {
        inputFailure = e;
        return;
      }
      start(value);
    }
  }

  /** Reads the source to its end, or for as long as results are wanted. */
  private void push(Consumer<? super Stream<R>> action) {
    Pushing pushing = new Pushing(action);
    try {
      source.sequential().forEachOrdered(pushing);
    } catch (Enough e) {
      // Where one map reads another, the signal may be for the one further on.
      if (!pushing.stopped) {
        throw e;
      }
    } catch (RuntimeException e) {
      // Once it has been told to stop, this is what the source has made of that signal.
      inputFailure = pushing.stopped ? null : e;
    }
    if (pushing.failure != null) {
      throw pushing.failure;
    }
  }

  private void start(T value) {
    Item item = new Item(read++, value);
    synchronized (open) {
      if (closed) {
        return;
      }
      open.add(item);
    }
    if (finished != null) {
      finished.expect();
    }
    try {
      if (queue.isOnWorker()) {
        untried.add(item);
        boolean unused = queue.suggest(item, IntMath.saturatedAdd(queue.workers(), window));
      } else if (!queue.submit(item, deadline)) {
        throw terms.timedOut(queue.path());
      }
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
  }

  /** Returns false if there is no result. The input's failure follows the results before it. */
  private boolean give(Consumer<? super Stream<R>> action) {
    if (closed) {
      return false;
    } else if (given == read && inputFailure != null) {
      throw inputFailure;
    }
    Item item;
    try {
      item = given == read ? null : next();
    } catch (InterruptedException e) {
      throw interrupted(e);
    }
    if (item == null || closed) {
      return false;
    }
    Handout one = new Handout(item.result());
    report();
    action.accept(StreamSupport.stream(one, false));
    satisfied = !pulled && !one.readToItsEnd;
    return true;
  }

  private MapException interrupted(InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new MapException(queue.path(), "its consumer was interrupted", cause);
  }

  @SuppressWarnings("unchecked") // only items are given this batch
  private @Nullable Item next() throws InterruptedException {
    Item item = finished == null ? oldest() : null;
    while (!untried.isEmpty() && !closed && !isReady(item)) {
      help();
    }
    if (finished != null) {
      // An item that was skipped may overtake the failure that it was skipped for.
      do {
        item = (Item) finished.take(deadline);
      } while (item != null && item.index > firstFailed.get() && !closed);
    }
    if (closed) {
      return null;
    } else if (item == null || queue.remaining(deadline) <= 0 || !queue.await(item, deadline)) {
      throw terms.timedOut(queue.path());
    }
    given++;
    untried.remove(item);
    synchronized (open) {
      open.remove(item);
    }
    return item;
  }

  private @Nullable Item oldest() {
    synchronized (open) {
      return Iterables.getFirst(open, null);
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
    JobRun jobRun = JobRun.onCaller(queue);
    Alarm alarm = queue.at(deadline, jobRun::interrupt);
    try (jobRun) {
      item.run(jobRun);
    } finally {
      alarm.unset();
    }
  }

  private void report() {
    LongConsumer progress = terms.progress();
    if (progress != null) {
      try {
        progress.accept(given);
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
      return Result.failed(new CancellationException("an earlier item has failed"));
    }
    try {
      return Result.succeeded(mapper.apply(value));
    } catch (Throwable e) {
      firstFailed.accumulateAndGet(index, Math::min);
      JobRun.current().threw(e);
      return Result.failed(e);
    }
  }

  @Override
  public @Nullable Spliterator<Stream<R>> trySplit() {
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

  /** Takes the items that the source pushes, and gives out results to keep within the window. */
  private final class Pushing implements Consumer<T> {
    private final Consumer<? super Stream<R>> action;
    boolean stopped;
    @Nullable RuntimeException failure; // of the map or its consumer, not of the source

    Pushing(Consumer<? super Stream<R>> action) {
      this.action = action;
    }

    @Override
    public void accept(T value) {
      try {
        if (!stopped) {
          start(value);
        }
        while (!stopped && !wantsInput()) {
          stopped = !give(action) || satisfied;
        }
      } catch (RuntimeException e) {
        stopped = true;
        failure = e;
      }
      if (stopped) {
        // A short-circuiting operation would not do: on Java 17 a nested flatMap ignores those.
        throw new Enough();
      }
    }
  }

  /** Stops the source. It is an error so that a source which skips bad items does not catch it. */
  private static final class Enough extends Error {
    private static final long serialVersionUID = 1;

    Enough() {
      super("no more items are wanted", null, false, false);
    }
  }

  /** One result, which notes whether another was asked for. */
  private final class Handout extends Spliterators.AbstractSpliterator<R> {
    private final R result;
    private boolean taken;
    boolean readToItsEnd;

    Handout(R result) {
      super(Long.MAX_VALUE, ORDERED);
      this.result = result;
    }

    @Override
    public boolean tryAdvance(Consumer<? super R> action) {
      readToItsEnd = taken;
      if (!taken) {
        taken = true;
        action.accept(result);
      }
      return !readToItsEnd;
    }
  }

  /** One item's job. Its future fails only if the pool has lost it. */
  final class Item extends JobFuture<Result<R>> {
    final long index;

    Item(long index, T value) {
      super(queue, 0, () -> apply(index, value), finished);
      this.index = index;
    }

    @Override
    protected boolean wasSubmitted() {
      return false;
    }

    R result() {
      Result<R> result;
      try {
        result = join();
      } catch (CompletionException | CancellationException e) {
        Throwable cause = e instanceof CompletionException ? e.getCause() : null;
        throw queue.stopped(cause == null ? new RejectedExecutionException(e) : cause);
      }
      if (!result.isSuccess()) {
        throw new MapException(queue.path(), index, result.failure().orElseThrow());
      }
      return result.value();
    }
  }
}
