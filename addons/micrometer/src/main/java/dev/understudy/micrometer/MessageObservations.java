package dev.understudy.micrometer;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Propagator;
import io.micrometer.observation.NullObservation;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes each call of a handler an {@link Observation} named {@code understudy.message}, a child of
 * the one that was current at the send. With a tracer, a request's trace thus gets a span for each
 * actor that it passes through. It needs no other propagator.
 *
 * @see dev.understudy.actor.ActorSystem.Builder#propagate
 */
public final class MessageObservations {
  private MessageObservations() {}

  /** Returns observations that tell at most 200 paths apart. */
  public static Propagator<?> propagator(ObservationRegistry registry) {
    return propagator(registry, Groups.DEFAULT_MAX_PATHS);
  }

  /** Returns observations whose {@code path} key is bounded as {@link ActorMetrics} bounds it. */
  public static Propagator<?> propagator(ObservationRegistry registry, int maxPaths) {
    return new Observing(
        checkNotNull(registry, "registry must not be null"), new PathTags(maxPaths));
  }

  /** The observations of one message. */
  private static final class Trail {
    final @Nullable Observation sender;

    /** The handler's, if the sender had none, so that a failure's log line names that trace. */
    volatile @Nullable Observation root;

    Trail(@Nullable Observation sender) {
      this.sender = sender;
    }
  }

  private static final class Observing implements Propagator<Trail> {
    private final ObservationRegistry registry;
    private final PathTags paths;

    Observing(ObservationRegistry registry, PathTags paths) {
      this.registry = registry;
      this.paths = paths;
    }

    @Override
    public Trail capture() {
      Observation current = registry.getCurrentObservation();
      return new Trail(current instanceof NullObservation ? null : current);
    }

    @Override
    public AutoCloseable install(@Nullable Trail trail) {
      Observation parent = parentIn(trail);
      if (parent != null) {
        return parent.openScope();
      }
      // An executor's thread may have an observation of its own, which is not this message's.
      return registry.getCurrentObservation() == null
          ? () -> {}
          : new NullObservation(registry).start().openScope();
    }

    private static @Nullable Observation parentIn(@Nullable Trail trail) {
      if (trail == null) {
        return null;
      }
      return trail.sender == null ? trail.root : trail.sender;
    }

    @Override
    public void around(Call<Trail> call) throws Exception {
      List<Trail> trails = call.contexts();
      Observation parent = trails.isEmpty() ? null : parentIn(trails.get(0));
      PathTags.Place place = paths.placeOf(call);
      Observation observation =
          Observation.createNotStarted("understudy.message", registry)
              .parentObservation(parent)
              .contextualName("receive " + place.path())
              .lowCardinalityKeyValue("system", place.system())
              .lowCardinalityKeyValue("path", place.path())
              .highCardinalityKeyValue("actor", call.path())
              .highCardinalityKeyValue("message.type", call.messageType());
      if (parent == null && !trails.isEmpty()) {
        trails.get(0).root = observation;
      }
      try {
        observation.<Exception>observeChecked(call::proceed);
      } finally {
        // Actors that answer each other for ever would otherwise keep every step in one chain.
        observation.parentObservation(null);
      }
    }
  }
}
