package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;

/** A bean that adjusts the auto-configured system, after the properties have been applied. */
@FunctionalInterface
public interface ActorSystemCustomizer {
  /** Called once, before the system is built. Several beans are called in their order. */
  void customize(ActorSystem.Builder builder);
}
