package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.micrometer.ActorMetrics;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.event.ContextRefreshedEvent;

/** The binders, which Boot applies to the application's registry. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(MeterRegistry.class)
@ConditionalOnSwitch("understudy.metrics.enabled")
final class MetricsConfiguration {
  @Bean
  @ConditionalOnMissingBean(ActorMetrics.class)
  OtherSystemsMetrics understudyOtherMetrics(
      ListableBeanFactory beans, UnderstudyProperties properties) {
    return new OtherSystemsMetrics(beans, properties.metrics().maxPaths());
  }

  @Bean
  @ConditionalOnMissingBean
  @ConditionalOnSingleCandidate(ActorSystem.class)
  ActorMetrics understudyMetrics(ActorSystem system, UnderstudyProperties properties) {
    return ActorMetrics.of(system, properties.metrics().maxPaths());
  }

  /** Lets the first scrape show the actors that beans have added. */
  @Bean
  ApplicationListener<ContextRefreshedEvent> understudyMetricsRefresh(
      ObjectProvider<ActorMetrics> metrics, ObjectProvider<OtherSystemsMetrics> others) {
    return event -> {
      metrics.forEach(ActorMetrics::refresh);
      others.forEach(OtherSystemsMetrics::refresh);
    };
  }
}
