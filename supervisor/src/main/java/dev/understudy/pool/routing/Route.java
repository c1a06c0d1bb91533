package dev.understudy.pool.routing;

import java.util.Objects;
import java.util.function.Function;

/**
 * A routing, as a pool applies it.
 *
 * @param key used by {@link Kind#BY_KEY} alone
 * @param <M> the type of the messages
 */
public record Route<M>(Kind kind, Function<? super M, ?> key) {
  /** The ways to choose a worker. */
  public enum Kind {
    BALANCED,
    ROUND_ROBIN,
    BY_KEY,
    BROADCAST
  }

  /** Returns the position of the worker for the message's key. */
  int position(M message, int workers) {
    // Scaling the high bits of a product spreads keys that share a stride with the pool's size.
    long mixed = Integer.toUnsignedLong(Objects.hashCode(key.apply(message)) * 0x9E3779B9);
    return (int) ((mixed * workers) >>> Integer.SIZE);
  }
}
