package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.event.Listener;
import dev.understudy.supervisor.Supervisor;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/**
 * Provides an {@link ActorSystem} and a {@link Supervisor} named {@code rootSupervisor}, unless the
 * application has its own, with health, metrics and an endpoint for the actuator. Beans of the
 * types {@link Listener}, {@link Propagator} and {@link ActorSystemCustomizer} go into the system
 * that it builds.
 *
 * <p>When the context closes, the actors drain after the web server has stopped and before any bean
 * is destroyed. A context that is only paused or stopped leaves them running.
 */
@SuppressWarnings("exports") // only Spring reads the annotations
@AutoConfiguration
@ConditionalOnSwitch("understudy.enabled")
@EnableConfigurationProperties(UnderstudyProperties.class)
// In this order, since each may ask which beans those before it have left.
@Import({
  SystemConfiguration.class,
  HealthConfiguration.class,
  MetricsConfiguration.class,
  EndpointConfiguration.class,
  ConsoleConfiguration.class,
  DurableConfiguration.class
})
public final class UnderstudyAutoConfiguration {
  static final String ROOT = "rootSupervisor";

  UnderstudyAutoConfiguration() {}

  @Bean
  static Drain understudyDrain(ConfigurableApplicationContext context) {
    // A post-processor is made before the properties' bean can be.
    UnderstudyProperties properties =
        Binder.get(context.getEnvironment()).bindOrCreate("understudy", UnderstudyProperties.class);
    return new Drain(context, properties.shutdownTimeout());
  }

  @Bean
  static DeclaredRoots understudyDeclaredRoots() {
    return new DeclaredRoots();
  }

  /** Returns the only or the primary system, which the named feature needs. */
  static ActorSystem single(ObjectProvider<ActorSystem> systems, String feature) {
    return systems.getIfUnique(
        () -> {
          throw new IllegalStateException(
              feature + " needs one actor system, and there are several; mark one as @Primary");
        });
  }
}
