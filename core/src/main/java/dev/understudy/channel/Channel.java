package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.base.Ticker;
import dev.understudy.actor.Parent;
import dev.understudy.blocking.Blocking;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.time.Instant;
import java.util.Iterator;

/**
 * A queue that can be closed, between any number of sending and receiving threads. It needs no
 * actor system. Hand out its {@link #sender} and its {@link #receiver} separately; any thread may
 * share either.
 *
 * <p>Every accepted item is received exactly once, or handed back by {@link Receiver#cancel}. Items
 * leave in the order in which they were accepted, and what a thread wrote before sending is visible
 * to the thread that receives. Closing is atomic with sending. Null is not an item. Waiting threads
 * are woken oldest first, but on a buffered channel a newcomer may get ahead of them.
 *
 * <p>In a handler, a wait on a channel is a {@linkplain Blocking blocking section}. Where the
 * thread cannot be replaced (at the cap on sections, on a pinned lane, on an executor of your own)
 * the wait holds it, so the other side must not need that thread. On the test kit's single thread a
 * call that would have to wait throws {@link IllegalStateException}.
 *
 * @param <T> the type of the items
 */
public final class Channel<T> {
  private final Sender<T> sender;
  private final Receiver<T> receiver;

  private Channel(ChannelCore<T> core) {
    sender = new Sender<>(core);
    receiver = new Receiver<>(core);
  }

  /**
   * Returns a channel that holds at most the given number of items. Memory is taken as items
   * arrive, so a large capacity costs nothing until it is used.
   *
   * @throws IllegalArgumentException if the capacity is below 1
   */
  public static <T> Channel<T> bounded(int capacity) {
    checkArgument(
        capacity > 0,
        "channel capacity must be at least 1, got %s; for no buffer use Channel.rendezvous()",
        capacity);
    return new Channel<>(new Buffer<>(capacity));
  }

  /** Returns a channel that holds nothing: a send succeeds only by meeting a receive. */
  public static <T> Channel<T> rendezvous() {
    return new Channel<>(new Rendezvous<>());
  }

  /** Returns a channel that is never full. Senders that outrun the receivers fill the heap. */
  public static <T> Channel<T> unbounded() {
    return new Channel<>(new Buffer<>(Buffer.UNBOUNDED));
  }

  /**
   * Returns a channel in which a tick is due at the end of every period, counted from now. Ticks
   * that nobody took merge into one. Each carries the time at which it was received. The channel
   * uses no thread and need not be closed.
   *
   * @throws IllegalArgumentException if the period is zero or negative
   */
  public static Receiver<Instant> ticks(Duration period) {
    long nanos = Durations.positiveNanos(period, "tick period");
    return new Receiver<>(new Ticks(nanos, Ticker.systemTicker()));
  }

  /**
   * Returns a channel of the iterator's items. A new child of the parent owns the iterator and
   * calls it on the blocking lane, at most {@code readAhead} items ahead of the receivers.
   *
   * <p>The channel closes at the iterator's end. It {@linkplain Sender#fail fails} with what the
   * iterator throws, at a null item, and if the parent stops first. Closing the receiver ends the
   * actor once its current call returns. However it ends, an {@link AutoCloseable} iterator is
   * closed.
   *
   * @throws IllegalArgumentException if {@code readAhead} is below 1
   */
  public static <T> Receiver<T> from(
      Parent parent, String name, Iterator<? extends T> iterator, int readAhead) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(iterator, "iterator must not be null");
    checkArgument(readAhead > 0, "read-ahead must be at least 1, got %s", readAhead);
    return ReadAhead.start(parent, name, iterator, readAhead);
  }

  /** Returns the sending side, the same on every call. */
  public Sender<T> sender() {
    return sender;
  }

  /** Returns the receiving side, the same on every call. */
  public Receiver<T> receiver() {
    return receiver;
  }
}
