package dev.understudy.runtime.time;

import org.jspecify.annotations.Nullable;

/**
 * The settings that make an actor wait with mail in hand.
 *
 * @param batchSize 0 for an actor that takes single messages
 */
public record Pacing(
    int batchSize, long lingerNanos, @Nullable Rate rate, @Nullable RetryBackoff retryBackoff) {
  /** Every message is taken as soon as it can be. */
  public static final Pacing NONE = new Pacing(0, 0, null, null);

  /** Returns whether the actor takes batches. */
  public boolean isBatching() {
    return batchSize > 0;
  }

  /** Returns whether mail waits for more, and so has to carry the time of its arrival. */
  public boolean lingers() {
    return lingerNanos > 0;
  }

  /** Returns a copy with this rate. */
  public Pacing with(Rate limit) {
    return new Pacing(batchSize, lingerNanos, limit, retryBackoff);
  }

  /** Returns a copy with this backoff. */
  public Pacing with(RetryBackoff backoff) {
    return new Pacing(batchSize, lingerNanos, rate, backoff);
  }
}
