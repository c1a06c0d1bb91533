package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The actuator's endpoint for the tree, once the application has exposed it. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
final class EndpointConfiguration {
  @Bean
  @ConditionalOnAvailableEndpoint
  TreeEndpoint understudyEndpoint(ObjectProvider<ActorSystem> systems) {
    return new TreeEndpoint(systems);
  }
}
