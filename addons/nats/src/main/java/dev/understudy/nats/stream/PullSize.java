package dev.understudy.nats.stream;

import com.google.common.collect.Comparators;
import io.nats.client.PullRequestOptions;
import io.nats.client.api.ConsumerConfiguration;
import java.time.Duration;

/** How much one pull asks for, within the consumer's limits. Confined to a puller's thread. */
final class PullSize {
  static final Duration LIFETIME = Duration.ofMillis(250);

  /** A server drops a client for which 64 MB are waiting. */
  private static final int BYTES = 8 << 20;

  private static final int FIRST_BATCH = 8;

  private long maxBatch = Integer.MAX_VALUE;
  private long maxBytes = BYTES;
  private Duration lifetime = LIFETIME;

  /**
   * How many of the last pull's largest message fit. Pulls seldom meet their limit of bytes that
   * way, at which nats-server 2.9 can put off a redelivery.
   */
  private long affordable = FIRST_BATCH;

  private int largest;
  private boolean tooLarge;

  void follow(ConsumerConfiguration consumer) {
    maxBatch = consumer.getMaxBatch() > 0 ? consumer.getMaxBatch() : Integer.MAX_VALUE;
    maxBytes = consumer.getMaxBytes() > 0 ? Math.min(consumer.getMaxBytes(), BYTES) : BYTES;
    Duration longest = consumer.getMaxExpires();
    lifetime = longest == null || longest.isZero() ? LIFETIME : Comparators.min(longest, LIFETIME);
  }

  int batch(int demand) {
    return tooLarge ? 1 : (int) Math.min(demand, Math.min(affordable, maxBatch));
  }

  byte[] request(int batch) {
    largest = 1;
    PullRequestOptions.Builder request = PullRequestOptions.builder(batch).expiresIn(lifetime);
    return (tooLarge ? request : request.maxBytes(maxBytes)).build().serialize();
  }

  void received(int bytes) {
    tooLarge = false;
    largest = Math.max(largest, Math.max(1, bytes));
    affordable = Math.max(1, maxBytes / largest);
  }

  /** One message is over the limit by itself, so it has to be asked for alone and without one. */
  void nextIsTooLarge() {
    tooLarge = true;
  }
}
