package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ImmutableMap;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a supervisor does when a child fails. Immutable. Unless changed, every exception restarts,
 * at once, at most 5 times in 10 seconds.
 */
public final class Policy {
  enum Strategy {
    ONE_FOR_ONE,
    ONE_FOR_ALL,
    REST_FOR_ONE
  }

  final Strategy strategy;
  final RestartBudget.@Nullable Limit limit;
  final Backoff.@Nullable Range backoff;
  private final ImmutableMap<Class<?>, Directive> directives;

  private Policy(
      Strategy strategy,
      RestartBudget.@Nullable Limit limit,
      Backoff.@Nullable Range backoff,
      ImmutableMap<Class<?>, Directive> directives) {
    this.strategy = strategy;
    this.limit = limit;
    this.backoff = backoff;
    this.directives = directives;
  }

  private static Policy of(Strategy strategy) {
    return new Policy(strategy, null, null, ImmutableMap.of())
        .withMaxRestarts(5, Duration.ofSeconds(10));
  }

  /** Restarts only the child that failed, and counts restarts for each child. */
  public static Policy oneForOne() {
    return of(Strategy.ONE_FOR_ONE);
  }

  /** Stops all children, newest first, and starts them in order. That counts as one restart. */
  public static Policy oneForAll() {
    return of(Strategy.ONE_FOR_ALL);
  }

  /** As {@link #oneForAll}, for the child that failed and those added after it. */
  public static Policy restForOne() {
    return of(Strategy.REST_FOR_ONE);
  }

  /**
   * Allows this many restarts in any stretch of the given length, not counting time in backoff. One
   * more failure fails the supervisor.
   */
  public Policy withMaxRestarts(int restarts, Duration window) {
    checkArgument(restarts >= 0, "the restart limit must not be negative, got %s", restarts);
    long nanos = Durations.positiveNanos(window, "the restart window");
    return new Policy(strategy, new RestartBudget.Limit(restarts, nanos), backoff, directives);
  }

  /** Never gives up. Add a backoff, or a start that keeps failing is retried without a pause. */
  public Policy withUnlimitedRestarts() {
    return new Policy(strategy, null, backoff, directives);
  }

  /**
   * Waits before each restart: about {@code min} at first, then twice as long each time, with
   * jitter, never above {@code max}. It begins again at {@code min} after a run as long as {@code
   * max}, or a minute. Mailboxes keep accepting meanwhile. Replaces any earlier backoff.
   */
  public Policy withBackoff(Duration min, Duration max) {
    return new Policy(strategy, limit, Backoff.Range.of(min, max, false), directives);
  }

  /**
   * As {@link #withBackoff}, but only after a failed start. A failed message restarts at once, and
   * a start that succeeds resets the delay.
   */
  public Policy withStartBackoff(Duration min, Duration max) {
    return new Policy(strategy, limit, Backoff.Range.of(min, max, true), directives);
  }

  /** Sets the directive for a type and its subclasses. The exception's nearest class wins. */
  public Policy on(Class<? extends Throwable> type, Directive directive) {
    checkNotNull(type, "the exception type must not be null");
    checkNotNull(directive, "the directive must not be null");
    return new Policy(
        strategy,
        limit,
        backoff,
        ImmutableMap.<Class<?>, Directive>builder()
            .putAll(directives)
            .put(type, directive)
            .buildKeepingLast());
  }

  Directive directiveFor(Throwable cause) {
    for (Class<?> type = cause.getClass(); type != null; type = type.getSuperclass()) {
      Directive directive = directives.get(type);
      if (directive != null) {
        return directive;
      }
    }
    return Directive.RESTART;
  }
}
