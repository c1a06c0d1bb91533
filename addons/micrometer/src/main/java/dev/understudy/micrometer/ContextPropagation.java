package dev.understudy.micrometer;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Propagator;
import io.micrometer.context.ContextRegistry;
import io.micrometer.context.ContextSnapshot;
import io.micrometer.context.ContextSnapshotFactory;
import org.jspecify.annotations.Nullable;

/**
 * Carries what Micrometer's context propagation knows, such as the current observation and its
 * trace, from a message's sender to its handler. A message that was sent without such a value is
 * handled without it.
 *
 * @see dev.understudy.actor.ActorSystem.Builder#propagate
 */
public final class ContextPropagation {
  private ContextPropagation() {}

  /** Returns a propagator for the thread-locals in {@link ContextRegistry#getInstance}. */
  public static Propagator<?> propagator() {
    return propagator(ContextRegistry.getInstance());
  }

  /** Returns a propagator for the thread-locals in the given registry. */
  public static Propagator<?> propagator(ContextRegistry registry) {
    checkNotNull(registry, "registry must not be null");
    ContextSnapshotFactory factory =
        ContextSnapshotFactory.builder().contextRegistry(registry).clearMissing(true).build();
    ContextSnapshot empty = factory.captureFrom();
    return new Propagator<ContextSnapshot>() {
      @Override
      public ContextSnapshot capture() {
        return factory.captureAll();
      }

      @Override
      public AutoCloseable install(@Nullable ContextSnapshot context) {
        return (context == null ? empty : context).setThreadLocals();
      }
    };
  }
}
