package dev.understudy.spring;

import static dev.understudy.spring.UnderstudyAutoConfiguration.ROOT;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.event.Listener;
import dev.understudy.supervisor.Supervisor;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The system and its root supervisor. */
@Configuration(proxyBeanMethods = false)
final class SystemConfiguration {
  @Bean
  @ConditionalOnMissingBean
  ActorSystem actorSystem(
      UnderstudyProperties properties,
      BeanFactory beans,
      ObjectProvider<Listener> listeners,
      ObjectProvider<Propagator<?>> propagators,
      ObjectProvider<ActorSystemCustomizer> customizers) {
    ActorSystem.Builder builder = properties.builder();
    Instruments.addTo(builder, properties, beans);
    listeners.orderedStream().forEach(builder::listener);
    propagators.orderedStream().forEach(builder::propagate);
    customizers.orderedStream().forEach(customizer -> customizer.customize(builder));
    ActorSystem system = builder.build();
    if (properties.daemon() == null) {
      KeepAlive.start(system);
    }
    return system;
  }

  @Bean(ROOT)
  @ConditionalOnMissingBean(name = ROOT)
  @ConditionalOnSingleCandidate(ActorSystem.class)
  Supervisor rootSupervisor(ActorSystem system, UnderstudyProperties properties) {
    return UnderstudyProperties.naming("root", () -> properties.root().createIn(system));
  }
}
