package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Lane;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.host.Behavior;
import dev.understudy.durable.host.Retries;
import dev.understudy.durable.store.Capacity;
import java.time.Duration;
import java.util.function.Function;

/**
 * How to run the actors of a kind. Immutable.
 *
 * @param <M> the type of the messages
 * @param <S> the type of each key's state
 */
public final class DurableSpec<M, S> {
  final Behavior<M, S> behavior;

  private DurableSpec(Behavior<M, S> behavior) {
    this.behavior = behavior;
  }

  /**
   * Returns a spec with the default settings.
   *
   * @param initial makes the state of a key that has none stored
   */
  public static <M, S> DurableSpec<M, S> of(
      Kind<M, S> kind, Function<String, S> initial, DurableActor<M, S> actor) {
    return new DurableSpec<>(
        new Behavior<>(
            checkNotNull(kind, "the kind must not be null"),
            checkNotNull(initial, "the initial state's function must not be null"),
            checkNotNull(actor, "the actor must not be null"),
            Retries.DEFAULT,
            Lane.blocking(),
            Capacity.DEFAULT,
            10_000));
  }

  /** Returns the kind. */
  public Kind<M, S> kind() {
    return behavior.kind();
  }

  /**
   * Sets how often a message is tried. After that it is a dead letter and its key goes on. Outages
   * and data that cannot be decoded use up no attempts. Default: without limit.
   */
  public DurableSpec<M, S> withAttempts(int attempts) {
    checkArgument(attempts > 0, "attempts must be at least 1, got %s", attempts);
    return new DurableSpec<>(behavior.withRetries(behavior.retries().withAttempts(attempts)));
  }

  /**
   * Has the last of the {@linkplain #withAttempts attempts} park the key instead: it keeps all its
   * mail, in order, until {@link Durable#retry(StuckKey)} or {@link Durable#discard(StuckKey)}.
   */
  public DurableSpec<M, S> withParking() {
    return new DurableSpec<>(behavior.withRetries(behavior.retries().withParking()));
  }

  /**
   * Sets the wait before a retry: {@code min} at first, then about twice as long each time, never
   * above {@code max}. Default: 50 ms to 30 s.
   */
  public DurableSpec<M, S> withRetryBackoff(Duration min, Duration max) {
    long least = Micros.of(min, "the least backoff");
    long most = Micros.of(max, "the longest backoff");
    checkArgument(least <= most, "the least backoff, %s, is above the longest, %s", min, max);
    return new DurableSpec<>(behavior.withRetries(behavior.retries().withBackoff(least, most)));
  }

  /** Sets where handlers run. Default: {@link Lane#blocking}, so that they may block. */
  public DurableSpec<M, S> withLane(Lane lane) {
    return new DurableSpec<>(behavior.withLane(checkNotNull(lane, "lane must not be null")));
  }

  /**
   * Sets roughly how many messages may be stored before outside senders wait. Hosting stores the
   * two numbers for the senders of every JVM. Default: 1,000,000 and 100,000.
   *
   * @param ofKind for all keys together, not counting the mail of stuck keys
   * @param ofKey for each key
   */
  public DurableSpec<M, S> withCapacity(long ofKind, long ofKey) {
    checkArgument(
        ofKind > 0 && ofKey > 0, "capacities must be at least 1, got %s and %s", ofKind, ofKey);
    return new DurableSpec<>(behavior.withCapacity(new Capacity(ofKind, ofKey)));
  }

  /**
   * Sets how many keys a host works on at once, and how many states it keeps in memory for their
   * next messages. Default: 10,000.
   */
  public DurableSpec<M, S> withActiveKeys(int keys) {
    checkArgument(keys > 0, "active keys must be at least 1, got %s", keys);
    return new DurableSpec<>(behavior.withActiveKeys(keys));
  }
}
