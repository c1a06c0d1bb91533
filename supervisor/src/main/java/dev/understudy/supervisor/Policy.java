package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Streams;
import dev.understudy.runtime.tree.Recovery;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a supervisor does when a child fails. Immutable. Unless changed, every exception restarts,
 * at once, at most 5 times in 10 seconds.
 */
public final class Policy {
  static {
    Recovery.install(LoneRecovery::readRules);
  }

  enum Strategy {
    ONE_FOR_ONE,
    ONE_FOR_ALL,
    REST_FOR_ONE
  }

  final Strategy strategy;
  final ByType<RestartBudget.Limit> limits;
  final ByType<Backoff.Range> backoffs;
  final boolean parallelStop;
  private final ByType<Directive> directives;

  private Policy(
      Strategy strategy,
      ByType<RestartBudget.Limit> limits,
      ByType<Backoff.Range> backoffs,
      ByType<Directive> directives,
      boolean parallelStop) {
    this.strategy = strategy;
    this.limits = limits;
    this.backoffs = backoffs;
    this.directives = directives;
    this.parallelStop = parallelStop;
  }

  private static Policy of(Strategy strategy) {
    return new Policy(strategy, ByType.none(), ByType.none(), ByType.none(), false)
        .withMaxRestarts(5, Duration.ofSeconds(10));
  }

  private Policy withLimits(ByType<RestartBudget.Limit> changed) {
    return new Policy(strategy, changed, backoffs, directives, parallelStop);
  }

  private Policy withBackoffs(ByType<Backoff.Range> changed) {
    return new Policy(strategy, limits, changed, directives, parallelStop);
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
    return withLimits(limits.withOtherwise(new RestartBudget.Limit(restarts, window)));
  }

  /**
   * Gives a type and its subclasses a limit of their own. Their restarts count against no other.
   * The exception's nearest class wins.
   */
  public Policy withMaxRestarts(Class<? extends Throwable> type, int restarts, Duration window) {
    return withLimits(limits.with(type, new RestartBudget.Limit(restarts, window)));
  }

  /**
   * Never gives up, except on a type with a limit of its own. Add a backoff, or a start that keeps
   * failing is retried without a pause.
   */
  public Policy withUnlimitedRestarts() {
    return withLimits(limits.withOtherwise(null));
  }

  /**
   * Waits before each restart: about {@code min} at first, then twice as long each time, with
   * jitter, never above {@code max}. It begins again at {@code min} after a run as long as {@code
   * max}, or a minute. Mailboxes keep accepting meanwhile. Replaces any earlier backoff that names
   * no type.
   */
  public Policy withBackoff(Duration min, Duration max) {
    return withBackoffs(backoffs.withOtherwise(Backoff.Range.of(min, max, false)));
  }

  /**
   * Gives a type and its subclasses a backoff of their own, which grows with their failures alone.
   * The exception's nearest class wins.
   */
  public Policy withBackoff(Class<? extends Throwable> type, Duration min, Duration max) {
    return withBackoffs(backoffs.with(type, Backoff.Range.of(min, max, false)));
  }

  /**
   * As {@link #withBackoff(Duration, Duration)}, but only after a failed start. A failed message
   * restarts at once, and a start that succeeds resets the delay.
   */
  public Policy withStartBackoff(Duration min, Duration max) {
    return withBackoffs(backoffs.withOtherwise(Backoff.Range.of(min, max, true)));
  }

  /** Sets the directive for a type and its subclasses. The exception's nearest class wins. */
  public Policy on(Class<? extends Throwable> type, Directive directive) {
    checkNotNull(directive, "the directive must not be null");
    return new Policy(strategy, limits, backoffs, directives.with(type, directive), parallelStop);
  }

  /**
   * Has the children drain together when the supervisor stops, so that a stop takes as long as the
   * slowest of them. It is for children that do not send to each other: all their mailboxes close
   * at once.
   */
  public Policy withParallelStop() {
    return new Policy(strategy, limits, backoffs, directives, true);
  }

  Directive directiveFor(Throwable cause) {
    return Objects.requireNonNullElse(directives.of(cause), Directive.RESTART);
  }

  /** Returns the policy in words. */
  @Override
  public String toString() {
    return Streams.concat(
            Stream.of(strategy.name().toLowerCase(Locale.ROOT).replace('_', '-')),
            Stream.ofNullable(limits.otherwise() == null ? "unlimited restarts" : null),
            limits.describe(),
            backoffs.describe(),
            directives.describe(),
            Stream.ofNullable(parallelStop ? "parallel stop" : null))
        .collect(Collectors.joining(", "));
  }

  /** Returns a time in the largest of the two units that shows it whole. */
  static String inWords(long nanos) {
    long millis = TimeUnit.NANOSECONDS.toMillis(nanos);
    return millis % 1_000 == 0 && millis > 0 ? millis / 1_000 + " s" : millis + " ms";
  }
}
