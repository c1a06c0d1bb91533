package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.serving.RetrySpec;
import dev.understudy.nats.stream.StreamSpec;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Describes an inbox. Immutable.
 *
 * <p>The capacity, the replicas and the acknowledgement wait belong to the inbox and are stored by
 * the broker when it is first opened. A spec that leaves them unset takes what is stored; one that
 * contradicts it is refused. The delivery limit and the backoff belong to the JVM that serves.
 *
 * @param <M> the type of the messages
 */
public final class InboxSpec<M> {
  private static final Duration MIN_ACK_WAIT = Duration.ofMillis(500);
  private static final Duration MAX_WAIT = Duration.ofHours(12);

  // Assigned only on a copy that no one else has seen yet, and published through the final field.
  private static final class Settings {
    @Nullable Integer capacity;
    @Nullable Integer replicas;
    @Nullable Duration ackWait;
    int maxDeliveries = 5;
    Duration minBackoff = Duration.ofSeconds(1);
    Duration maxBackoff = Duration.ofMinutes(1);
  }

  private final String name;
  private final Codec<M> codec;
  private final Settings settings;

  private InboxSpec(String name, Codec<M> codec, Settings settings) {
    this.name = name;
    this.codec = codec;
    this.settings = settings;
  }

  /**
   * Returns a spec with the defaults.
   *
   * @param name 1 to 64 ASCII letters, digits, hyphens and underscores
   */
  public static <M> InboxSpec<M> of(String name, Codec<M> codec) {
    checkNotNull(name, "name must not be null");
    checkArgument(
        Envelope.isToken(name),
        "an inbox's name must be 1 to 64 ASCII letters, digits, '-' or '_', got \"%s\"",
        name);
    return new InboxSpec<>(name, checkNotNull(codec, "codec must not be null"), new Settings());
  }

  /** Sets how many messages the inbox holds, those being handled included. Default 100,000. */
  public InboxSpec<M> withCapacity(int messages) {
    checkArgument(messages > 0, "inbox capacity must be at least 1, got %s", messages);
    return with(copy -> copy.capacity = messages);
  }

  /**
   * Sets how many servers keep a copy, from 1 to 5. Default 1; production needs 3. More than 1
   * needs nats-server 2.10.14 or later.
   */
  public InboxSpec<M> withReplicas(int servers) {
    checkArgument(servers >= 1 && servers <= 5, "replicas must be from 1 to 5, got %s", servers);
    return with(copy -> copy.replicas = servers);
  }

  /**
   * Sets how long a JVM may be silent about a message before it goes to another: the failover time.
   * It does not limit how long a job may run. From 500 ms to 12 hours; default 30 seconds.
   */
  public InboxSpec<M> withAckWait(Duration wait) {
    checkNotNull(wait, "the acknowledgement wait must not be null");
    checkArgument(
        wait.compareTo(MIN_ACK_WAIT) >= 0 && wait.compareTo(MAX_WAIT) <= 0,
        "the acknowledgement wait must be from 500 ms to 12 hours, got %s",
        wait);
    return with(copy -> copy.ackWait = wait);
  }

  /** Sets how often a message is tried before it is dead-lettered. Default 5. */
  public InboxSpec<M> withMaxDeliveries(int deliveries) {
    checkArgument(deliveries > 0, "max deliveries must be at least 1, got %s", deliveries);
    return with(copy -> copy.maxDeliveries = deliveries);
  }

  /**
   * Sets the pause before a message whose handler threw is delivered again. It doubles from {@code
   * min}, with jitter, and never passes {@code max}, which is at most 12 hours. Default 1 second to
   * 1 minute.
   */
  public InboxSpec<M> withBackoff(Duration min, Duration max) {
    checkArgument(
        Timeouts.nanos(min, "the minimum backoff") <= Timeouts.nanos(max, "the maximum backoff"),
        "the minimum backoff %s is above the maximum %s",
        min,
        max);
    checkArgument(
        max.compareTo(MAX_WAIT) <= 0, "the backoff must be at most 12 hours, got %s", max);
    return with(
        copy -> {
          copy.minBackoff = min;
          copy.maxBackoff = max;
        });
  }

  private InboxSpec<M> with(Consumer<Settings> change) {
    Settings copy = new Settings();
    copy.capacity = settings.capacity;
    copy.replicas = settings.replicas;
    copy.ackWait = settings.ackWait;
    copy.maxDeliveries = settings.maxDeliveries;
    copy.minBackoff = settings.minBackoff;
    copy.maxBackoff = settings.maxBackoff;
    change.accept(copy);
    return new InboxSpec<>(name, codec, copy);
  }

  Codec<M> codec() {
    return codec;
  }

  StreamSpec streams() {
    return new StreamSpec(
        name,
        Optional.ofNullable(settings.capacity),
        Optional.ofNullable(settings.replicas),
        Optional.ofNullable(settings.ackWait));
  }

  RetrySpec retries() {
    return new RetrySpec(settings.maxDeliveries, settings.minBackoff, settings.maxBackoff);
  }
}
