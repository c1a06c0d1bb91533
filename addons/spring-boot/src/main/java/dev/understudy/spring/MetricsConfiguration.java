package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.micrometer.ActorMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.ContextRefreshedEvent;

/** The binder, which Boot applies to the application's registry. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(MeterRegistry.class)
@ConditionalOnBooleanProperty(name = "understudy.metrics.enabled", matchIfMissing = true)
final class MetricsConfiguration {
  @Bean
  @ConditionalOnMissingBean
  ActorMetrics understudyMetrics(ActorSystem system, UnderstudyProperties properties) {
    return UnderstudyProperties.naming(
        "metrics.max-paths", () -> ActorMetrics.of(system, properties.metrics().maxPaths()));
  }

  /** Lets the first scrape show the actors that beans have added. */
  @Bean
  ApplicationListener<ContextRefreshedEvent> understudyMetricsRefresh(
      ObjectProvider<ActorMetrics> metrics) {
    return event -> metrics.forEach(ActorMetrics::refresh);
  }
}
