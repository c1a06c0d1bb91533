package dev.understudy.spring;

import static dev.understudy.spring.Contexts.RUNNER;
import static dev.understudy.spring.Contexts.health;
import static dev.understudy.spring.Contexts.inActor;
import static dev.understudy.spring.Contexts.inEndlessCall;
import static dev.understudy.spring.Contexts.runner;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.WorkerPool;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.task.TaskExecutionAutoConfiguration;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Scope;
import org.springframework.context.support.GenericApplicationContext;

/** No system, several, a parent's, and the spellings of a switch. */
class ContextShapesTest {
  @RegisterExtension final Rig rig = new Rig();

  private static ActorSystem named(String name) {
    return ActorSystem.builder().name(name).build();
  }

  private static Set<String> systemsWithMetrics(ApplicationContext context) {
    MeterRegistry registry = new SimpleMeterRegistry();
    context.getBeanProvider(MeterBinder.class).forEach(binder -> binder.bindTo(registry));
    return registry.get("understudy.restarts").meters().stream()
        .map(meter -> meter.getId().getTag("system"))
        .collect(Collectors.toSet());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void severalSystemsHaveMetricsAndAllEndByTheTimeout(boolean onePrimary) {
    List<ActorRef<?>> endless = new ArrayList<>();
    runner()
        .withPropertyValues("understudy.shutdown-timeout=20ms")
        .withBean("a", ActorSystem.class, () -> named("orders"))
        .withBean("b", ActorSystem.class, () -> named("reports"))
        .withBean("c", ActorSystem.class, () -> named("orders"), c -> c.setPrimary(onePrimary))
        .run(
            context -> {
              assertEquals(onePrimary, context.containsBean("rootSupervisor"));
              assertEquals(Set.of("orders", "reports"), systemsWithMetrics(context));
              assertTrue(health(context).startsWith("UP"));
              context
                  .getBeanProvider(ActorSystem.class)
                  .forEach(system -> endless.add(inEndlessCall(system)));
            });
    assertEquals(
        List.of(Exit.Reason.DEADLINE, Exit.Reason.DEADLINE, Exit.Reason.DEADLINE),
        endless.stream().map(actor -> actor.termination().getNow(null).reason()).toList());
  }

  @Test
  void childSharesItsParentsTreeAndLeavesItRunning() {
    runner()
        .run(
            parent -> {
              Supervisor root = parent.getBean(Supervisor.class);
              ActorRef<Callable<?>> actor = root.start(RUNNER);
              runner()
                  .withParent(parent.getSourceApplicationContext())
                  .run(child -> assertSame(root, child.getBean(Supervisor.class)));
              assertEquals("alive", inActor(actor, () -> "alive"));
            });
  }

  @Test
  void childUsesTheRootOfAParentWithoutTheStarter() {
    Supervisor root = Supervisor.create(rig.system(), "mine", Policy.oneForOne());
    try (GenericApplicationContext parent = new GenericApplicationContext()) {
      parent.registerBean(ActorSystem.class, rig::system);
      parent.registerBean("mine", Supervisor.class, () -> root);
      parent.refresh();
      runner()
          .withParent(parent)
          .run(
              child -> {
                assertSame(root, child.getBean(Supervisor.class));
                assertTrue(health(child).contains("/mine"));
              });
      assertEquals("alive", inActor(root.start(RUNNER), () -> "alive"));
    }
  }

  @Test
  void siblingsOnTheirParentsSystemEachEndTheirOwnRoot() {
    ActorRef<Callable<?>> parents = rig.system().spawn(RUNNER);
    try (GenericApplicationContext parent = new GenericApplicationContext()) {
      parent.registerBean(ActorSystem.class, rig::system);
      parent.refresh();
      var child =
          runner().withParent(parent).withPropertyValues("understudy.shutdown-timeout=20ms");
      child.run(
          first -> {
            ActorRef<Callable<?>> firsts = first.getBean(Supervisor.class).start(RUNNER);
            List<ActorRef<?>> seconds = new ArrayList<>();
            child.run(second -> seconds.add(inEndlessCall(second.getBean(Supervisor.class))));
            assertEquals("/app-2/endless", seconds.get(0).path());
            assertTrue(seconds.get(0).termination().isDone());
            assertEquals("alive", inActor(firsts, () -> "alive"));
          });
      assertEquals("alive", inActor(parents, () -> "alive"));
    }
  }

  @Test
  void systemThatSpringWouldNotCloseStaysOpen() {
    ActorRef<Callable<?>> outsider = rig.system().spawn(RUNNER);
    List<Supervisor> roots = new ArrayList<>();
    runner()
        .withBean(ActorSystem.class, rig::system, borrowed -> borrowed.setDestroyMethodName(""))
        .run(context -> roots.add(context.getBean(Supervisor.class)));
    assertTrue(roots.get(0).termination().isDone());
    assertEquals("alive", inActor(outsider, () -> "alive"));
  }

  @ParameterizedTest
  @CsvSource({"on,true", "YES,true", "1,true", "True,true", "off,false", "no,false", "0,false"})
  void switchesTakeEverySpellingThatBootBinds(String spelling, boolean on) {
    runner()
        .withPropertyValues(
            "management.health.defaults.enabled=" + spelling,
            "understudy.metrics.enabled=" + spelling)
        .run(
            context -> {
              assertEquals(on, context.containsBean("understudyHealthIndicator"));
              assertEquals(on, context.containsBean("understudyMetrics"));
            });
    runner()
        .withPropertyValues("understudy.enabled=" + spelling)
        .run(context -> assertEquals(on ? 1 : 0, context.getBeansOfType(ActorSystem.class).size()));
  }

  @Test
  void ownSwitchOfTheIndicatorOutranksTheDefault() {
    runner()
        .withPropertyValues(
            "management.health.defaults.enabled=off", "management.health.understudy.enabled=on")
        .run(context -> assertTrue(health(context).startsWith("UP")));
  }

  @ParameterizedTest
  @CsvSource({"auto,false", "force,true"})
  void workerPoolBeanReplacesBootsExecutorUnlessThatIsForced(String mode, boolean kept) {
    runner()
        .withConfiguration(AutoConfigurations.of(TaskExecutionAutoConfiguration.class))
        .withPropertyValues("spring.task.execution.mode=" + mode)
        .withBean(WorkerPool.class, () -> WorkerPool.create("jobs", 1))
        .run(context -> assertEquals(kept, context.containsBean("applicationTaskExecutor")));
  }

  static final class PrototypeActor {
    @Bean
    @Lazy
    StringBuilder repository() {
      return new StringBuilder();
    }

    @Bean
    @Scope("prototype")
    Actor<String> auditor(StringBuilder repository) {
      return (entry, context) -> repository.append(entry);
    }

    @Bean
    @Lazy
    ActorRef<String> audit(Supervisor root, ObjectProvider<Actor<String>> instances) {
      return root.start(ActorSpec.of("auditor", instances::getObject));
    }
  }

  /** A lazy bean is made under the singleton lock, as a servlet filter is. */
  @Test
  void factoryThatNeedsTheSingletonLockFailsTheBeanAndSaysWhatToDo() {
    runner(PrototypeActor.class)
        .run(
            context -> {
              String why =
                  Throwables.getRootCause(
                          assertThrows(BeansException.class, () -> context.getBean("audit")))
                      .getMessage();
              assertTrue(
                  why.contains("DefaultSingletonBeanRegistry") && why.contains("inject"), why);
            });
  }
}
