package dev.understudy.channel;

import com.google.common.base.Ticker;
import com.google.common.math.LongMath;
import dev.understudy.actor.SendResult;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The channel's core of a tick channel. It has no thread: a receiver works out whether a tick is
 * due.
 */
final class Ticks extends ChannelCore<Instant> {
  private final long period;
  private final Ticker ticker;
  private final long start;

  /** How many periods had passed when the last tick was taken. */
  private final AtomicLong taken = new AtomicLong();

  private volatile boolean closed;

  Ticks(long period, Ticker ticker) {
    this.period = period;
    this.ticker = ticker;
    this.start = ticker.read();
  }

  @Override
  SendResult offer(Instant item) {
    throw new UnsupportedOperationException("a tick channel has no sending side");
  }

  @Override
  @Nullable Instant poll() {
    long passed = (ticker.read() - start) / period;
    return !closed && taken.getAndAccumulate(passed, Math::max) < passed ? Instant.now() : null;
  }

  @Override
  long nanosUntilDue() {
    return LongMath.saturatedMultiply(taken.get() + 1, period) - (ticker.read() - start);
  }

  @Override
  boolean isReadyFor(Operation<Instant> operation) {
    return nanosUntilDue() <= 0;
  }

  @Override
  boolean isClosed() {
    return closed;
  }

  @Override
  void seal() {
    closed = true;
  }
}
