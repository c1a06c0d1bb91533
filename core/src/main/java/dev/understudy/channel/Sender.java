package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.SendResult;
import dev.understudy.actor.Sink;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The sending side of a {@link Channel}. Safe for any number of threads. An item that is refused,
 * by a result or by an exception, stays with the caller and is never received.
 *
 * @param <T> the type of the items
 */
public final class Sender<T> implements Sink<T>, AutoCloseable {
  private static final Log log = Log.of(Sender.class);

  final ChannelCore<T> core;

  /** How many counted senders of the channel are open. */
  private final AtomicLong openCounted;

  /** Whether this counted sender was closed; null in the channel's own sender. */
  private final @Nullable AtomicBoolean released;

  Sender(ChannelCore<T> core) {
    this(core, new AtomicLong(), null);
  }

  private Sender(ChannelCore<T> core, AtomicLong openCounted, @Nullable AtomicBoolean released) {
    this.core = core;
    this.openCounted = openCounted;
    this.released = released;
  }

  /**
   * Sends the item, waiting for room for as long as it takes.
   *
   * @throws ChannelClosedException if the channel is closed, or closes during the wait
   * @throws InterruptedException if interrupted before or during the call; nothing was sent
   */
  public void send(T item) throws InterruptedException {
    if (offerWithin(item, Durations.FOREVER) != SendResult.ACCEPTED) {
      throw refusal();
    }
  }

  /** {@inheritDoc} A rendezvous channel has room only while a receiver waits. */
  @Override
  public SendResult offer(T item) {
    checkItem(item);
    return isReleased() ? SendResult.CLOSED : core.offer(item);
  }

  @Override
  public SendResult offer(T item, Duration wait) throws InterruptedException {
    return offerWithin(item, Durations.nanos(wait, "wait"));
  }

  private SendResult offerWithin(T item, long nanos) throws InterruptedException {
    Waits.checkInterrupt();
    SendResult result = offer(item);
    if (result != SendResult.FULL) {
      return result;
    }
    Operation<T> send = Operation.send(core, item);
    if (Waits.await(nanos, send) == null) {
      return SendResult.FULL;
    }
    return send.done ? SendResult.ACCEPTED : SendResult.CLOSED;
  }

  /**
   * Returns senders for producers that finish at different times: the channel closes when the last
   * of its counted senders is closed. More can be added, from any sender of the channel, for as
   * long as one is open.
   *
   * @throws IllegalArgumentException if the count is below 1
   */
  public List<Sender<T>> counted(int count) {
    checkArgument(count > 0, "the count of senders must be at least 1, got %s", count);
    List<Sender<T>> senders =
        Stream.generate(() -> new Sender<>(core, openCounted, new AtomicBoolean()))
            .limit(count)
            .toList();
    openCounted.addAndGet(count);
    return senders;
  }

  /**
   * Closes the channel: later and waiting sends are refused, and receivers take what is left. A
   * {@linkplain #counted counted} sender refuses its own later sends, and closes the channel only
   * if it is the last. Never waits, and does nothing the second time.
   */
  @Override
  public void close() {
    if (released == null
        || (released.compareAndSet(false, true) && openCounted.decrementAndGet() == 0)) {
      core.close(Closure.FINISHED);
    }
  }

  /**
   * Closes the whole channel, from a counted sender too, with a cause. Receivers take what is left
   * and then get a {@link ChannelClosedException} that carries it.
   *
   * @return false if the channel was already closed, so that no receiver will see this cause
   */
  public boolean fail(Throwable cause) {
    checkNotNull(cause, "cause must not be null");
    if (core.close(Closure.failed(cause))) {
      return true;
    }
    if (core.closure().equals(Closure.FINISHED)) {
      log.warn("A channel failed after it was closed; its receivers see a normal end", cause);
    }
    return false;
  }

  /**
   * Returns whether sends are refused for good: after a close, or as the receiving side has gone.
   */
  public boolean isClosed() {
    return isReleased() || core.isClosed();
  }

  boolean isReleased() {
    return released != null && released.get();
  }

  ChannelClosedException refusal() {
    return core.isClosed()
        ? core.closure().toException()
        : new ChannelClosedException("this counted sender was closed", null);
  }

  static void checkItem(Object item) {
    checkNotNull(item, "a channel cannot carry null");
  }
}
