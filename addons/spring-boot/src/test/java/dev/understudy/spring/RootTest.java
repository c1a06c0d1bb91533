package dev.understudy.spring;

import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.spring.Contexts.CRASH;
import static dev.understudy.spring.Contexts.RUNNER;
import static dev.understudy.spring.Contexts.health;
import static dev.understudy.spring.Contexts.inActor;
import static dev.understudy.spring.Contexts.inEndlessCall;
import static dev.understudy.spring.Contexts.runner;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Snapshot;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;

/** The default root, and the application's own. */
class RootTest {
  static final class OwnRoot {
    @Bean
    Supervisor mine(ActorSystem system) {
      return Supervisor.create(
          system, "app", Policy.oneForOne().withMaxRestarts(0, Duration.ofHours(1)));
    }
  }

  static final class ByParameter {
    @Bean
    String user(Supervisor rootSupervisor) {
      return rootSupervisor.path();
    }
  }

  static final class ByQualifier {
    @Autowired
    @Qualifier("rootSupervisor")
    Supervisor root;
  }

  static final class Nested {
    @Bean
    Supervisor workers(Supervisor root) {
      return Supervisor.create(root, "workers", Policy.oneForOne());
    }
  }

  private static List<String> tree(ApplicationContext context) {
    return context.getBean(ActorSystem.class).snapshot().stream()
        .map(Snapshot::path)
        .sorted()
        .toList();
  }

  @Test
  void defaultRootWaitsBeforeARestart() {
    runner()
        .run(
            context -> {
              ActorRef<Callable<?>> actor = context.getBean(Supervisor.class).start(RUNNER);
              long began = System.nanoTime();
              actor.tell(CRASH);
              long up = inActor(actor, System::nanoTime);
              assertTrue(up - began >= Duration.ofMillis(100).toNanos());
            });
  }

  @Test
  void defaultRootOutlivesAnyNumberOfFailures() {
    runner()
        .withPropertyValues("understudy.root.max-backoff=1ms")
        .run(
            context -> {
              ActorRef<Callable<?>> actor = context.getBean(Supervisor.class).start(RUNNER);
              for (int i = 0; i < 50; i++) {
                actor.tell(CRASH);
              }
              assertEquals("back", inActor(actor, () -> "back"));
              assertTrue(health(context).startsWith("UP"));
            });
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void rootThatGivesUpEndsByTheShutdownTimeoutAndIsDown(boolean own) {
    (own ? runner(OwnRoot.class) : runner())
        .withPropertyValues("understudy.shutdown-timeout=20ms", "understudy.root.max-restarts=0")
        .run(
            context -> {
              Supervisor root = context.getBean(Supervisor.class);
              ActorRef<Callable<?>> crashing = root.start(RUNNER);
              ActorRef<Callable<?>> endless = inEndlessCall(root);
              crashing.tell(CRASH);
              assertInstanceOf(
                  IOException.class, root.termination().join().failure().orElseThrow());
              assertEquals(Exit.Reason.DEADLINE, endless.termination().join().reason());
              until(() -> health(context).startsWith("DOWN"));
            });
  }

  @Test
  void ownRootUnderAnyNameReplacesTheDefault() {
    runner(OwnRoot.class)
        .run(
            context -> {
              assertEquals(List.of("/", "/app"), tree(context));
              assertFalse(context.containsBeanDefinition("rootSupervisor"));
              assertSame(context.getBean("mine"), context.getBean("rootSupervisor"));
            });
  }

  @ParameterizedTest
  @ValueSource(classes = {ByParameter.class, ByQualifier.class})
  void defaultStaysForWhoeverAsksForItByName(Class<?> asker) {
    runner(OwnRoot.class, asker)
        .withPropertyValues("understudy.root.name=default")
        .run(context -> assertEquals(List.of("/", "/app", "/default"), tree(context)));
  }

  @Test
  void supervisorThatIsMadeFromTheRootIsNoRoot() {
    runner(Nested.class)
        .run(context -> assertEquals(List.of("/", "/app", "/app/workers"), tree(context)));
  }
}
