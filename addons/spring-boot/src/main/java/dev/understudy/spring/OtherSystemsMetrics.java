package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.micrometer.ActorMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ListableBeanFactory;

/** The metrics of a context's systems, but for the one that is injected by type. */
final class OtherSystemsMetrics implements MeterBinder, AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(OtherSystemsMetrics.class);

  private final List<ActorMetrics> all = new ArrayList<>();

  OtherSystemsMetrics(ListableBeanFactory beans, int maxPaths) {
    Map<String, ActorSystem> byName = new HashMap<>();
    beans.getBeanProvider(ActorSystem.class).ifUnique(main -> byName.put(main.name(), main));
    beans
        .getBeansOfType(ActorSystem.class, false, true)
        .forEach(
            (bean, system) -> {
              ActorSystem first = byName.putIfAbsent(system.name(), system);
              if (first == null) {
                all.add(ActorMetrics.of(system, maxPaths));
              } else if (!first.equals(system)) {
                log.warn(
                    "The bean \"{}\" has no metrics, because another actor system is also named"
                        + " \"{}\"; give each its own with ActorSystem.Builder.name",
                    bean,
                    system.name());
              }
            });
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    all.forEach(metrics -> metrics.bindTo(registry));
  }

  void refresh() {
    all.forEach(ActorMetrics::refresh);
  }

  @Override
  public void close() {
    all.forEach(ActorMetrics::close);
  }
}
