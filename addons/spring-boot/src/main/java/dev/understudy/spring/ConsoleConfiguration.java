package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.console.WebConsole;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

/** The console, on the loopback address. It stays up while the actors drain. */
@Configuration(proxyBeanMethods = false)
final class ConsoleConfiguration {
  private static final String SWITCH = "understudy.console.enabled";

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnSwitch(value = SWITCH, byDefault = false)
  @ConditionalOnClass(WebConsole.class)
  static final class Present {
    @Bean
    @Lazy(false)
    @ConditionalOnMissingBean
    WebConsole understudyConsole(
        ObjectProvider<ActorSystem> systems, UnderstudyProperties properties) {
      ActorSystem system = UnderstudyAutoConfiguration.single(systems, SWITCH);
      return UnderstudyProperties.naming(
          "console.port", () -> WebConsole.start(system, properties.console().port()));
    }
  }

  @Configuration(proxyBeanMethods = false)
  @Lazy(false)
  @ConditionalOnSwitch(value = SWITCH, byDefault = false)
  @ConditionalOnMissingClass("dev.understudy.console.WebConsole")
  static final class Absent {
    Absent() {
      throw new IllegalStateException(
          SWITCH + " needs dev.understudy:understudy-console on the class path");
    }
  }
}
