package dev.understudy.spring;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The health indicator, whose interface is in another package in Boot 3. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnSwitch({"management.health.understudy.enabled", "management.health.defaults.enabled"})
final class HealthConfiguration {
  private static final String NAME = "understudyHealthIndicator";

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(HealthIndicator.class)
  static final class Boot4 {
    @Bean(NAME)
    @ConditionalOnMissingBean(name = NAME)
    HealthIndicator indicator(ListableBeanFactory beans) {
      RootHealth health = new RootHealth(beans);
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
    static Boot3Indicator indicator(ListableBeanFactory beans) {
      return new Boot3Indicator(beans);
    }
  }
}
