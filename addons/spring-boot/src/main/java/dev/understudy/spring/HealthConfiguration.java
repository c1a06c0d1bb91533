package dev.understudy.spring;

import dev.understudy.supervisor.Supervisor;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnExpression;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The health indicator, whose interface is in another package in Boot 3. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnExpression(
    "${management.health.understudy.enabled:${management.health.defaults.enabled:true}}")
final class HealthConfiguration {
  private static final String NAME = "understudyHealthIndicator";

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(HealthIndicator.class)
  static final class Boot4 {
    @Bean(NAME)
    @ConditionalOnMissingBean(name = NAME)
    HealthIndicator indicator(@Qualifier(UnderstudyAutoConfiguration.ROOT) Supervisor root) {
      RootHealth health = new RootHealth(root);
      return () -> {
        RootHealth.Reading reading = health.read();
        return Health.status(reading.status()).withDetails(reading.details()).build();
      };
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = Boot3Indicator.PACKAGE + "HealthIndicator")
  static final class Boot3 {
    @Bean(NAME)
    @ConditionalOnMissingBean(name = NAME)
    static Boot3Indicator indicator(
        @Qualifier(UnderstudyAutoConfiguration.ROOT) ObjectProvider<Supervisor> root) {
      return new Boot3Indicator(root);
    }
  }
}
