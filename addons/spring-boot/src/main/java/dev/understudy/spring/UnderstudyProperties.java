package dev.understudy.spring;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code understudy.*} properties.
 *
 * @param enabled Whether to configure anything at all.
 * @param name Name of the actor system, with which the names of its threads begin.
 * @param threads Number of threads that run the shared lane. Defaults to one a core.
 * @param maxBlockingThreads Cap on a lane's blocked threads. Defaults to 256.
 * @param daemon Whether the JVM may exit while the actor system is open. Unless this is set, it may
 *     if there is no actor when the main thread ends.
 * @param stallThreshold How long a call may hold a thread of the shared lane before it is reported.
 *     Defaults to 500ms.
 * @param strictStalls Whether a call that is reported as a stall also fails.
 * @param shutdownTimeout How long actors may drain when the context closes or fails to start, or a
 *     supervisor bean gives up. What is then still queued becomes dead letters.
 */
@ConfigurationProperties("understudy")
record UnderstudyProperties(
    @DefaultValue("true") boolean enabled,
    @DefaultValue("understudy") String name,
    @Nullable Integer threads,
    @Nullable Integer maxBlockingThreads,
    @Nullable Boolean daemon,
    @Nullable Duration stallThreshold,
    @DefaultValue("false") boolean strictStalls,
    @DefaultValue("20s") Duration shutdownTimeout,
    @DefaultValue Root root,
    @DefaultValue Propagation propagation,
    @DefaultValue Metrics metrics,
    @DefaultValue Observations observations,
    @DefaultValue Console console,
    @DefaultValue Durable durable) {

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
   * @param name Name of the root supervisor. Defaults to "app", with a number if that is taken.
   * @param strategy Which children are restarted when one fails.
   * @param maxRestarts Restarts allowed within the restart window. One more failure ends the tree.
   *     There is no limit unless this or the window is set; this then defaults to 5.
   * @param restartWindow Length of the sliding window in which restarts are counted. Defaults to
   *     10s.
   * @param minBackoff Delay before a first restart. Defaults to 100ms.
   * @param maxBackoff Longest delay before a restart. Defaults to 5s.
   */
  record Root(
      @Nullable String name,
      @DefaultValue("one-for-one") Strategy strategy,
      @Nullable Integer maxRestarts,
      @Nullable Duration restartWindow,
      @Nullable Duration minBackoff,
      @Nullable Duration maxBackoff) {
    private static final Duration MIN_BACKOFF = Duration.ofMillis(100);
    private static final Duration MAX_BACKOFF = Duration.ofSeconds(5);

    Supervisor createIn(ActorSystem system) {
      return Supervisor.create(system, name == null ? freeName(system) : name, policy());
    }

    /** Sibling contexts can share their parent's system. */
    private static String freeName(ActorSystem system) {
      List<String> taken = system.snapshot().children().stream().map(Snapshot::name).toList();
      String free = "app";
      for (int number = 2; taken.contains(free); number++) {
        free = "app-" + number;
      }
      return free;
    }

    private Policy policy() {
      Policy policy =
          switch (strategy) {
            case ONE_FOR_ONE -> Policy.oneForOne();
            case ONE_FOR_ALL -> Policy.oneForAll();
            case REST_FOR_ONE -> Policy.restForOne();
          };
      Duration min =
          requireNonNullElse(
              minBackoff,
              Comparators.min(MIN_BACKOFF, requireNonNullElse(maxBackoff, MAX_BACKOFF)));
      policy =
          policy.withBackoff(
              min, requireNonNullElse(maxBackoff, Comparators.max(min, MAX_BACKOFF)));
      return maxRestarts == null && restartWindow == null
          ? policy.withUnlimitedRestarts()
          : policy.withMaxRestarts(
              requireNonNullElse(maxRestarts, 5),
              requireNonNullElse(restartWindow, Duration.ofSeconds(10)));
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
   * @param timers Whether to time each message in its mailbox and in its handler.
   */
  record Metrics(
      @DefaultValue("true") boolean enabled,
      @DefaultValue("200") int maxPaths,
      @DefaultValue("false") boolean timers) {
    Metrics {
      checkArgument(
          maxPaths >= 0, "understudy.metrics.max-paths must not be negative, got %s", maxPaths);
    }
  }

  /**
   * Observations.
   *
   * @param enabled Whether each call of a handler is an observation, and so a span of its sender's
   *     trace.
   */
  record Observations(@DefaultValue("false") boolean enabled) {}

  /**
   * The console.
   *
   * @param enabled Whether to serve the console on the loopback address. Needs
   *     dev.understudy:understudy-console.
   * @param port Port of the console. With 0, a free one is chosen and logged.
   */
  record Console(@DefaultValue("false") boolean enabled, @DefaultValue("0") int port) {}

  /**
   * Durable actors.
   *
   * @param lease How long a host may be silent before its keys move to the others. Defaults to 10s.
   * @param pollPeriod How often an idle host looks for mail that nobody announced. Defaults to
   *     500ms.
   * @param retention How long the ids and replies of handled messages are kept. Defaults to 24h.
   * @param schema PostgreSQL schema of the tables. Defaults to the first on the search path.
   */
  record Durable(
      @Nullable Duration lease,
      @Nullable Duration pollPeriod,
      @Nullable Duration retention,
      @Nullable String schema) {}

  ActorSystem.Builder builder() {
    ActorSystem.Builder builder =
        ActorSystem.builder().daemon(daemon == null || daemon).strictStalls(strictStalls);
    set("name", name, builder::name);
    set("threads", threads, builder::threads);
    set("max-blocking-threads", maxBlockingThreads, builder::maxBlockingThreads);
    set("stall-threshold", stallThreshold, limit -> builder.stallThreshold(Lane.shared(), limit));
    set("propagation.path-key", propagation.pathKey, builder::mdcPathKey);
    return builder;
  }

  /** Gives a property to a builder, if it is set. */
  static <T> void set(String property, @Nullable T value, Function<T, ?> setter) {
    if (value != null) {
      Object unused = naming(property, () -> setter.apply(value));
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
