package dev.understudy.spring;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Propagator;
import dev.understudy.micrometer.ContextPropagation;
import dev.understudy.supervisor.Policy;
import java.time.Duration;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.ClassUtils;

/**
 * The {@code understudy.*} properties.
 *
 * @param name Name of the actor system, with which the names of its threads begin.
 * @param threads Number of threads that run the shared lane. Defaults to one a core.
 * @param maxBlockingThreads Cap on a lane's blocked threads. Defaults to 256.
 * @param daemon Whether the JVM may exit while the actor system is open.
 * @param stallThreshold How long a call may hold a thread of the shared lane before it is reported.
 *     Defaults to 500ms.
 * @param strictStalls Whether a call that is reported as a stall also fails.
 * @param shutdownTimeout How long actors may drain when the context closes. What is then still
 *     queued becomes dead letters.
 */
@ConfigurationProperties("understudy")
record UnderstudyProperties(
    @DefaultValue("understudy") String name,
    @Nullable Integer threads,
    @Nullable Integer maxBlockingThreads,
    @DefaultValue("false") boolean daemon,
    @Nullable Duration stallThreshold,
    @DefaultValue("false") boolean strictStalls,
    @DefaultValue("20s") Duration shutdownTimeout,
    @DefaultValue Root root,
    @DefaultValue Propagation propagation,
    @DefaultValue Metrics metrics) {

  UnderstudyProperties {
    checkArgument(
        !shutdownTimeout.isNegative(),
        "understudy.shutdown-timeout must not be negative, got %s",
        shutdownTimeout);
  }

  enum Strategy {
    ONE_FOR_ONE,
    ONE_FOR_ALL,
    REST_FOR_ONE
  }

  /**
   * The root supervisor.
   *
   * @param name Name of the root supervisor.
   * @param strategy Which children are restarted when one fails.
   * @param maxRestarts Restarts allowed within the restart window. One more failure ends the tree.
   * @param restartWindow Length of the sliding window in which restarts are counted.
   * @param minBackoff Delay before a first restart. Set it together with the maximum.
   * @param maxBackoff Longest delay before a restart. Set it together with the minimum.
   */
  record Root(
      @DefaultValue("app") String name,
      @DefaultValue("one-for-one") Strategy strategy,
      @DefaultValue("5") int maxRestarts,
      @DefaultValue("10s") Duration restartWindow,
      @Nullable Duration minBackoff,
      @Nullable Duration maxBackoff) {

    Policy policy() {
      Policy policy =
          switch (strategy) {
            case ONE_FOR_ONE -> Policy.oneForOne();
            case ONE_FOR_ALL -> Policy.oneForAll();
            case REST_FOR_ONE -> Policy.restForOne();
          };
      if (minBackoff != null && maxBackoff != null) {
        policy = policy.withBackoff(minBackoff, maxBackoff);
      } else if (minBackoff != null || maxBackoff != null) {
        throw new IllegalArgumentException("set both min-backoff and max-backoff, or neither");
      }
      return policy.withMaxRestarts(maxRestarts, restartWindow);
    }
  }

  /**
   * What travels with each message.
   *
   * @param mdc Whether a handler sees the logging MDC of the message's sender.
   * @param micrometer Whether a handler sees the observation and trace of the message's sender.
   *     Needs io.micrometer:context-propagation.
   * @param pathKey MDC key under which the actor's path is put during each call.
   */
  record Propagation(
      @DefaultValue("false") boolean mdc,
      @DefaultValue("false") boolean micrometer,
      @Nullable String pathKey) {}

  /**
   * Metrics.
   *
   * @param enabled Whether to publish metrics when Micrometer is present.
   * @param maxPaths Number of values that the path tag may have.
   */
  record Metrics(@DefaultValue("true") boolean enabled, @DefaultValue("200") int maxPaths) {}

  ActorSystem.Builder builder() {
    ActorSystem.Builder builder = ActorSystem.builder().daemon(daemon).strictStalls(strictStalls);
    set("name", name, builder::name);
    set("threads", threads, builder::threads);
    set("max-blocking-threads", maxBlockingThreads, builder::maxBlockingThreads);
    set("stall-threshold", stallThreshold, limit -> builder.stallThreshold(Lane.shared(), limit));
    set("propagation.path-key", propagation.pathKey, builder::mdcPathKey);
    if (propagation.mdc) {
      builder.propagate(Propagator.mdc());
    }
    if (propagation.micrometer) {
      checkState(
          ClassUtils.isPresent("io.micrometer.context.ContextRegistry", null),
          "understudy.propagation.micrometer needs io.micrometer:context-propagation on the class path");
      builder.propagate(ContextPropagation.propagator());
    }
    return builder;
  }

  private static <T> void set(
      String property, @Nullable T value, Function<T, ActorSystem.Builder> setter) {
    if (value != null) {
      ActorSystem.Builder unused = naming(property, () -> setter.apply(value));
    }
  }

  /** Runs code that uses a property, and adds the property's name if the value is refused. */
  static <T> T naming(String property, Supplier<T> use) {
    try {
      return use.get();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("understudy." + property + ": " + e.getMessage(), e);
    }
  }
}
