package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.event.Listener;
import dev.understudy.supervisor.Supervisor;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.DependsOn;
import org.springframework.context.annotation.Import;

/**
 * Provides an {@link ActorSystem} and a {@link Supervisor} named {@code rootSupervisor}, unless the
 * application has its own, with a health indicator and metrics. Beans of the types {@link
 * Listener}, {@link Propagator} and {@link ActorSystemCustomizer} go into the system that it
 * builds.
 *
 * <p>When the context closes, the actors drain after the web server has stopped and before any bean
 * is destroyed. A context that is only paused or stopped leaves them running.
 */
@SuppressWarnings("exports") // only Spring reads the annotations
@AutoConfiguration
@EnableConfigurationProperties(UnderstudyProperties.class)
@Import({HealthConfiguration.class, MetricsConfiguration.class})
public final class UnderstudyAutoConfiguration {
  static final String ROOT = "rootSupervisor";

  UnderstudyAutoConfiguration() {}

  @Bean
  @ConditionalOnMissingBean
  ActorSystem actorSystem(
      UnderstudyProperties properties,
      ObjectProvider<Listener> listeners,
      ObjectProvider<Propagator<?>> propagators,
      ObjectProvider<ActorSystemCustomizer> customizers) {
    ActorSystem.Builder builder = properties.builder();
    listeners.orderedStream().forEach(builder::listener);
    propagators.orderedStream().forEach(builder::propagate);
    customizers.orderedStream().forEach(customizer -> customizer.customize(builder));
    return builder.build();
  }

  @Bean
  Drain understudyDrain(
      ActorSystem system, UnderstudyProperties properties, ApplicationContext context) {
    return new Drain(system, properties.shutdownTimeout(), context);
  }

  // If the context fails to start, the drain ends the tree. Spring's call of close has no deadline.
  @Bean(name = ROOT, destroyMethod = "")
  @DependsOn("understudyDrain")
  @ConditionalOnMissingBean(name = ROOT)
  Supervisor rootSupervisor(ActorSystem system, UnderstudyProperties properties) {
    UnderstudyProperties.Root root = properties.root();
    return UnderstudyProperties.naming(
        "root", () -> Supervisor.create(system, root.name(), root.policy()));
  }
}
