package dev.understudy.micrometer;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorSystem;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.HashMap;
import java.util.Map;

/**
 * Publishes a system's metrics, all named {@code understudy.*} and tagged with the system's name.
 *
 * <p>It starts no thread and adds no work to a message that is handled. The tree is read when a
 * meter is, at most once a second, so one scrape costs one {@link ActorSystem#snapshot}. An actor's
 * meters are registered by the first reading that finds it, and may miss that scrape. Counters
 * never go down. Safe for any thread.
 */
public final class ActorMetrics implements MeterBinder, AutoCloseable {
  private final ActorSystem system;
  private final int maxPaths;

  // Guarded by this lock.
  private final Map<MeterRegistry, Binding> bindings = new HashMap<>();
  private boolean closed;

  private ActorMetrics(ActorSystem system, int maxPaths) {
    this.system = checkNotNull(system, "system must not be null");
    this.maxPaths = Groups.checkMaxPaths(maxPaths);
  }

  /** Returns a binder that tells at most 200 paths apart. */
  public static ActorMetrics of(ActorSystem system) {
    return of(system, Groups.DEFAULT_MAX_PATHS);
  }

  /**
   * Returns a binder whose {@code path} tag has at most this many values, besides {@code other},
   * which sums the rest. One parent's named children get a quarter of them at most. Its further
   * children, its anonymous ones, a pool's workers and a keyed group's keys are summed under the
   * name {@code *}.
   */
  public static ActorMetrics of(ActorSystem system, int maxPaths) {
    return new ActorMetrics(system, maxPaths);
  }

  /**
   * Registers the meters, unless this registry has them already.
   *
   * @throws IllegalArgumentException if the registry has those of a system with the same name
   * @throws IllegalStateException if this binder is closed
   */
  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    checkNotNull(registry, "registry must not be null");
    checkState(!closed, "the metrics of %s are closed", system);
    if (!bindings.containsKey(registry)) {
      Tags tags = Tags.of("system", system.name());
      checkArgument(
          registry.find(Binding.MESSAGES).tags(tags).meter() == null,
          "the registry already has the metrics of a system named \"%s\"; close those, or give this"
              + " system another name",
          system.name());
      Binding binding = new Binding(system, new Meters(registry, tags), maxPaths);
      bindings.put(registry, binding);
      binding.open();
    }
  }

  /** Reads the tree now, so that the next scrape has the actors that were just added. */
  public synchronized void refresh() {
    bindings.values().forEach(Binding::read);
  }

  /** Removes the meters from every registry. The system stays open. */
  @Override
  public synchronized void close() {
    closed = true;
    bindings.values().forEach(Binding::close);
    bindings.clear();
  }
}
