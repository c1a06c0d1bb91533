package dev.understudy.channel;

import com.google.common.collect.AbstractIterator;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The receiving side of a {@link Channel}. Safe for any number of threads; each item goes to one of
 * them. A channel has <i>ended</i> once it is closed and empty.
 *
 * @param <T> the type of the items
 */
public final class Receiver<T> implements Iterable<T>, AutoCloseable {
  private static final Log log = Log.of(Receiver.class);

  final ChannelCore<T> core;

  Receiver(ChannelCore<T> core) {
    this.core = core;
  }

  /**
   * Takes the next item, waiting for as long as it takes.
   *
   * @throws ChannelClosedException if the channel has ended, or ends during the wait
   * @throws InterruptedException if interrupted before or during the call; nothing was taken
   */
  public T receive() throws InterruptedException {
    T item = take(Durations.FOREVER);
    if (item == null) {
      throw core.closure().toException();
    }
    return item;
  }

  /**
   * Takes the next item, or returns null if there is none now. Never waits. A rendezvous channel
   * has an item only while a sender waits.
   *
   * @throws ChannelClosedException if the channel has ended
   */
  public @Nullable T poll() {
    return unlessEnded(core.poll());
  }

  /**
   * Takes the next item, or returns null if none comes in the given time.
   *
   * @throws ChannelClosedException if the channel has ended, or ends during the wait
   * @throws InterruptedException if interrupted before or during the call; nothing was taken
   */
  public @Nullable T poll(Duration wait) throws InterruptedException {
    return unlessEnded(take(Durations.nanos(wait, "wait")));
  }

  private @Nullable T unlessEnded(@Nullable T item) {
    if (item == null && core.isDrained()) {
      throw core.closure().toException();
    }
    return item;
  }

  /** Returns null once the time is up or the channel has ended. */
  private @Nullable T take(long nanos) throws InterruptedException {
    Waits.checkInterrupt();
    T item = core.poll();
    if (item != null || core.isDrained()) {
      return item;
    }
    Operation<T> receive = Operation.receive(core);
    Waits.await(nanos, receive);
    return receive.done ? receive.item() : null;
  }

  /**
   * Returns an iterator, for one thread, that takes items until the channel ends. {@code hasNext}
   * waits for an item and takes it, so follow it with {@code next}. It throws {@link
   * ChannelClosedException} at the end of a channel that {@linkplain Sender#fail failed}, and
   * {@link CancellationException}, with the interrupt flag set, when interrupted.
   */
  @Override
  public Iterator<T> iterator() {
    return new AbstractIterator<T>() {
      @Override
      protected @Nullable T computeNext() {
        T item = nextOrEnd();
        return item == null ? endOfData() : item;
      }
    };
  }

  /**
   * Returns a sequential stream that takes items as the {@linkplain #iterator iterator} does, and
   * none ahead of need. Closing it leaves the channel open.
   */
  public Stream<T> stream() {
    return StreamSupport.stream(
        Spliterators.spliteratorUnknownSize(iterator(), Spliterator.ORDERED | Spliterator.NONNULL),
        false);
  }

  private @Nullable T nextOrEnd() {
    try {
      T item = take(Durations.FOREVER);
      if (item == null && core.closure().cause() != null) {
        throw core.closure().toException();
      }
      return item;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      CancellationException cancelled =
          new CancellationException("interrupted while iterating over a channel");
      cancelled.initCause(e);
      throw cancelled;
    }
  }

  /** Returns how many items are buffered at this moment. */
  public int size() {
    return core.size();
  }

  /** Returns whether the channel is closed and empty, so that no item will ever come. */
  public boolean hasEnded() {
    return core.isDrained();
  }

  /**
   * Ends the channel for all its receivers, and refuses later and waiting sends.
   *
   * @return the items that were accepted and not received, in order
   */
  public List<T> cancel() {
    core.close(Closure.CANCELLED);
    List<T> left = new ArrayList<>();
    for (T item = core.poll(); item != null; item = core.poll()) {
      left.add(item);
    }
    return left;
  }

  /**
   * As {@link #cancel}, but discards the items that are left and logs a warning with their count.
   */
  @Override
  public void close() {
    int left = cancel().size();
    if (left > 0) {
      log.warn(
          "A channel's receiving side closed and discarded {} items; Receiver.cancel returns them",
          left);
    }
  }
}
