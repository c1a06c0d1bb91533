package dev.understudy.spring;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.micrometer.ContextPropagation;
import dev.understudy.micrometer.MessageObservations;
import dev.understudy.micrometer.MessageTimers;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.util.ClassUtils;

/** Adds the propagators that properties ask for. Micrometer is loaded only for those that do. */
final class Instruments {
  private Instruments() {}

  static void addTo(ActorSystem.Builder builder, UnderstudyProperties asked, BeanFactory beans) {
    int maxPaths = asked.metrics().maxPaths();
    if (asked.propagation().mdc()) {
      builder.propagate(Propagator.mdc());
    }
    if (asked.propagation().micrometer()) {
      require("propagation.micrometer", "context.ContextRegistry", "context-propagation");
      builder.propagate(ContextPropagation.propagator());
    }
    if (asked.observations().enabled()) {
      require("observations.enabled", "observation.Observation", "micrometer-observation");
      builder.propagate(
          MessageObservations.propagator(
              bean(beans, "observations.enabled", ObservationRegistry.class), maxPaths));
    }
    if (asked.metrics().timers() && asked.metrics().enabled()) {
      require("metrics.timers", "core.instrument.MeterRegistry", "micrometer-core");
      builder.propagate(
          MessageTimers.propagator(bean(beans, "metrics.timers", MeterRegistry.class), maxPaths));
    }
  }

  private static void require(String property, String type, String artifact) {
    checkState(
        ClassUtils.isPresent("io.micrometer." + type, null),
        "understudy.%s needs io.micrometer:%s on the class path",
        property,
        artifact);
  }

  private static <T> T bean(BeanFactory beans, String property, Class<T> type) {
    return beans
        .getBeanProvider(type)
        .getIfAvailable(
            () -> {
              throw new IllegalStateException(
                  String.format(
                      "understudy.%s needs a bean of the type %s; add spring-boot-starter-actuator",
                      property, type.getName()));
            });
  }
}
