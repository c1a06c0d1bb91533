/** Auto-configuration for Spring Boot. It is open, since Spring builds its beans by reflection. */
@SuppressWarnings("requires-automatic") // Spring's jars
open module dev.understudy.spring {
  requires transitive dev.understudy.supervisor;
  requires dev.understudy.micrometer;
  requires com.google.common;
  requires org.slf4j;
  requires spring.beans;
  requires spring.boot;
  requires spring.boot.autoconfigure;
  requires spring.context;
  requires spring.core;
  requires static dev.understudy.console;
  requires static dev.understudy.durable;
  requires static spring.boot.actuator;
  requires static spring.boot.actuator.autoconfigure;
  requires static spring.boot.health;
  requires static spring.boot.sql;
  requires static spring.jdbc;
  requires static spring.tx;
  requires static com.fasterxml.jackson.annotation;

  exports dev.understudy.spring;
}
