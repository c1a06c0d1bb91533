package dev.understudy.micrometer;

import static com.google.common.base.Preconditions.checkNotNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.understudy.actor.Propagator;
import io.micrometer.core.instrument.Clock;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Times each message in its mailbox and in its handler, as {@code understudy.actor.mailbox.time}
 * and {@code understudy.actor.handler.time}. The time of the send travels with the message, so this
 * is a propagator, and a system without it reads no clock.
 *
 * @see dev.understudy.actor.ActorSystem.Builder#propagate
 */
public final class MessageTimers {
  private MessageTimers() {}

  /** Returns timers that tell at most 200 paths apart. */
  public static Propagator<?> propagator(MeterRegistry registry) {
    return propagator(registry, Groups.DEFAULT_MAX_PATHS);
  }

  /** Returns timers whose {@code path} tag is bounded as {@link ActorMetrics} bounds it. */
  public static Propagator<?> propagator(MeterRegistry registry, int maxPaths) {
    return new Timing(checkNotNull(registry, "registry must not be null"), new PathTags(maxPaths));
  }

  /** When a message was sent. */
  private static final class Stamp {
    final long sentAt;

    /** Who took it last. Its further attempts and steps are no new stay in the mailbox. */
    volatile @Nullable String takenBy;

    Stamp(long sentAt) {
      this.sentAt = sentAt;
    }
  }

  private record Timers(Timer mailbox, Timer returned, Timer threw) {}

  private static final class Timing implements Propagator<Stamp> {
    private final MeterRegistry registry;
    private final Clock clock;
    private final PathTags paths;
    private final Map<PathTags.Place, Timers> timers = new ConcurrentHashMap<>();

    Timing(MeterRegistry registry, PathTags paths) {
      this.registry = registry;
      this.clock = registry.config().clock();
      this.paths = paths;
    }

    @Override
    public Stamp capture() {
      return new Stamp(clock.monotonicTime());
    }

    @Override
    public AutoCloseable install(@Nullable Stamp stamp) {
      return () -> {};
    }

    @Override
    public void around(Call<Stamp> call) throws Exception {
      Timers own = timers.computeIfAbsent(paths.placeOf(call), this::register);
      String actor = call.path();
      long began = clock.monotonicTime();
      for (Stamp stamp : call.contexts()) {
        if (!actor.equals(stamp.takenBy)) {
          stamp.takenBy = actor;
          own.mailbox.record(Math.max(0, began - stamp.sentAt), NANOSECONDS);
        }
      }
      Timer outcome = own.threw;
      try {
        call.proceed();
        outcome = own.returned;
      } finally {
        outcome.record(clock.monotonicTime() - began, NANOSECONDS);
      }
    }

    private Timers register(PathTags.Place place) {
      Tags tags = Tags.of("system", place.system(), "path", place.path());
      return new Timers(
          Timer.builder("understudy.actor.mailbox.time")
              .description("From a message's send to the first call of its handler")
              .tags(tags)
              .register(registry),
          handlerTimer(tags.and("outcome", "returned")),
          handlerTimer(tags.and("outcome", "threw")));
    }

    private Timer handlerTimer(Tags tags) {
      return Timer.builder("understudy.actor.handler.time")
          .description("Calls of handlers")
          .tags(tags)
          .register(registry);
    }
  }
}
