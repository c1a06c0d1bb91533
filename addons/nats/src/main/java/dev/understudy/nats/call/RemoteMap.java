package dev.understudy.nats.call;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Suppliers;
import dev.understudy.blocking.Blocking;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.stream.Publication;
import dev.understudy.nats.stream.UnconfirmedPublications;
import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import dev.understudy.pool.Result;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * One parallel map over an inbox. The consuming thread reads the input and starts a call for each
 * item, until a window's worth have been read and not given out. Confined to that thread, except
 * for the concurrent and volatile fields.
 */
public final class RemoteMap<T, R> {
  public static final int LIST_WINDOW = 1024;
  private static final Duration WITHDRAW_WAIT = Duration.ofSeconds(2);

  /** In which order items are given out, and what one's failure does to the later ones. */
  public enum Mode {
    ORDERED,
    UNORDERED,
    UNORDERED_PAST_FAILURES
  }

  private final String name;
  private final Function<? super T, Call> send;
  private final Function<Answer, @Nullable R> decoder;
  private final int window;
  private final Mode mode;
  private final MapOptions options;
  private final long started = System.nanoTime();

  /** Read and not given out, by index. */
  private final NavigableMap<Long, Item> open = new ConcurrentSkipListMap<>();

  private final BlockingQueue<Item> finished = new LinkedBlockingQueue<>();
  private final UnconfirmedPublications unconfirmed = new UnconfirmedPublications(this::await);
  private final AtomicLong firstFailed = new AtomicLong(Long.MAX_VALUE);
  private volatile boolean closed;
  private long read;
  private long given;

  private record Item(long index, Call call) {}

  /** What {@code send} or {@code decoder} throws is the failure of that item. */
  public RemoteMap(
      String name,
      Function<? super T, Call> send,
      Function<Answer, @Nullable R> decoder,
      int window,
      Mode mode,
      MapOptions options) {
    this.name = name;
    this.send = send;
    this.decoder = decoder;
    this.window = window;
    this.mode = mode;
    this.options = options;
  }

  public List<R> toList(List<? extends T> items) throws InterruptedException {
    List<R> results = new ArrayList<>(Collections.nCopies(items.size(), null));
    forEach(items.iterator(), item -> results.set((int) item.index, valueOf(item)));
    return Collections.unmodifiableList(results);
  }

  public List<Result<R>> toResults(List<? extends T> items) throws InterruptedException {
    List<Result<R>> results = new ArrayList<>(Collections.nCopies(items.size(), null));
    try {
      forEach(items.iterator(), item -> results.set((int) item.index, resultOf(item)));
    } catch (MapException e) {
      if (!(e.getCause() instanceof TimeoutException late)) {
        throw e;
      }
      results.replaceAll(result -> result == null ? Result.failed(late) : result);
    }
    return Collections.unmodifiableList(results);
  }

  private void forEach(Iterator<? extends T> input, Consumer<Item> action)
      throws InterruptedException {
    try {
      for (Item item = next(input); item != null; item = next(input)) {
        action.accept(item);
        report();
      }
    } finally {
      close();
    }
  }

  public Stream<R> toStream(Stream<? extends T> items) {
    Supplier<Iterator<? extends T>> input = Suppliers.memoize(items::iterator);
    int characteristics = mode == Mode.ORDERED ? Spliterator.ORDERED : 0;
    Spliterator<R> results =
        new Spliterators.AbstractSpliterator<>(Long.MAX_VALUE, characteristics) {
          @Override
          public boolean tryAdvance(Consumer<? super R> action) {
            return !closed && advance(input.get(), action);
          }

          @Override
          public @Nullable Spliterator<R> trySplit() {
            return null; // a split would read past the window
          }
        };
    return StreamSupport.stream(results, false).onClose(this::close).onClose(items::close);
  }

  private boolean advance(Iterator<? extends T> input, Consumer<? super R> action) {
    boolean advanced = false;
    try {
      Item item = next(input);
      if (item != null) {
        R value = valueOf(item);
        report();
        action.accept(value);
        advanced = true;
      }
      return advanced;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new MapException(name, "its consumer was interrupted", e);
    } finally {
      if (!advanced) {
        close();
      }
    }
  }

  /** Returns an item that has ended, or null if there are no more. */
  private @Nullable Item next(Iterator<? extends T> input) throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    fill(input);
    if (closed || given == read) {
      return null;
    }
    Item item;
    if (mode == Mode.ORDERED) {
      item = checkNotNull(open.get(given));
      await(item.call.answer());
    } else {
      long nanos = remaining().toNanos();
      item =
          finished.isEmpty()
              ? Blocking.call(() -> finished.poll(nanos, TimeUnit.NANOSECONDS))
              : finished.poll();
      if (item == null) {
        throw timedOut();
      }
    }
    open.remove(item.index);
    given++;
    return closed ? null : item;
  }

  private void fill(Iterator<? extends T> input) throws InterruptedException {
    while (read - given < window
        && firstFailed.get() == Long.MAX_VALUE
        && !closed
        && input.hasNext()) {
      remaining();
      Item item = new Item(read++, start(input.next()));
      open.put(item.index, item);
      var unused =
          item.call.answer().whenComplete((answer, failure) -> ended(item, answer, failure));
      // Read after the put above, so that a close or a failure either finds the item or is seen
      // here.
      if (closed || item.index > firstFailed.get()) {
        var unusedWithdrawal = item.call.withdraw();
      }
      Publication publication = item.call.publication();
      if (publication != null) {
        unconfirmed.add(publication);
      }
    }
  }

  private Call start(T item) {
    try {
      return send.apply(item);
    } catch (RuntimeException unsendable) {
      return new Call(unsendable);
    }
  }

  /** Runs on any thread, so that later items are withdrawn even while the consumer is busy. */
  private void ended(Item item, @Nullable Answer answer, @Nullable Throwable failure) {
    if (failure instanceof CancellationException && !closed) {
      return; // withdrawn for an earlier failure, which must be given out first
    }
    if (mode != Mode.ORDERED) {
      finished.add(item);
    }
    boolean failed = answer == null || answer.outcome() == Envelope.Outcome.FAILURE;
    boolean endsTheMap = mode != Mode.UNORDERED_PAST_FAILURES || failure instanceof BrokerException;
    if (failed
        && endsTheMap
        && !closed
        && firstFailed.getAndAccumulate(item.index, Math::min) > item.index) {
      var unused = withdraw(open.tailMap(item.index, false).values());
    }
  }

  private Result<R> resultOf(Item item) {
    Answer answer;
    try {
      answer = item.call.answer().join();
    } catch (CompletionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      if (cause instanceof BrokerException) {
        throw new MapException(name, String.valueOf(cause.getMessage()), cause);
      }
      return Result.failed(cause);
    }
    try {
      return Result.succeeded(decoder.apply(answer));
    } catch (RuntimeException e) {
      return Result.failed(e);
    }
  }

  private R valueOf(Item item) {
    Result<R> result = resultOf(item);
    if (!result.isSuccess()) {
      throw new MapException(name, item.index, result.failure().orElseThrow());
    }
    return result.value();
  }

  private void report() {
    try {
      options.progress().ifPresent(progress -> progress.accept(given));
    } catch (RuntimeException e) {
      throw new MapException(name, "its progress callback failed", e);
    }
  }

  private void await(CompletableFuture<?> future) throws InterruptedException {
    if (!Timeouts.awaitEnd(future, remaining())) {
      throw timedOut();
    }
  }

  /** Throws once the deadline has passed. */
  private Duration remaining() {
    Duration left =
        options.deadline().orElse(Timeouts.FOREVER).minusNanos(System.nanoTime() - started);
    if (left.isNegative()) {
      throw timedOut();
    }
    return left;
  }

  private MapException timedOut() {
    String why = "its deadline of " + options.deadline().orElse(Timeouts.FOREVER) + " has passed";
    return new MapException(name, why, new TimeoutException(why));
  }

  /** Takes the unfinished items back out of the inbox, if the broker answers promptly. */
  private void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      Timeouts.awaitEnd(withdraw(open.values()), WITHDRAW_WAIT);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static CompletableFuture<?> withdraw(Collection<Item> items) {
    return CompletableFuture.allOf(
        items.stream().map(item -> item.call.withdraw()).toArray(CompletableFuture<?>[]::new));
  }
}
