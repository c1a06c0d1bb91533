package dev.understudy.spring;

import static dev.understudy.spring.Contexts.RUNNER;
import static dev.understudy.spring.Contexts.inActor;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import dev.understudy.fixtures.Recorder;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.slf4j.MDC;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.support.GenericApplicationContext;

class AutoConfigurationTest {
  private final Recorder events = new Recorder();
  private final ApplicationContextRunner runner =
      Contexts.runner().withBean(Recorder.class, () -> events);

  @Test
  void propertiesAndBeansShapeTheSystemAndTheRoot() {
    runner
        .withPropertyValues(
            "understudy.name=shop",
            "understudy.threads=1",
            "understudy.root.name=top",
            "understudy.root.strategy=one-for-all",
            "understudy.root.max-restarts=1",
            "understudy.root.restart-window=1h",
            "understudy.root.min-backoff=1ms",
            "understudy.root.max-backoff=2ms")
        .withBean(ActorSystemCustomizer.class, () -> builder -> builder.mdcPathKey("actor"))
        .run(
            context -> {
              Supervisor root = context.getBean(Supervisor.class);
              ActorRef<Callable<?>> actor = root.start(RUNNER);
              root.start(RUNNER.withName("sibling"));
              assertTrue(inActor(actor, () -> Thread.currentThread().getName()).startsWith("shop"));
              assertEquals("/top/runner", inActor(actor, () -> MDC.get("actor")));
              Callable<?> crash =
                  () -> {
                    throw new IOException();
                  };
              actor.tell(crash);
              Rig.until(() -> root.system().totals().restarts() == 2);
              actor.tell(crash);
              assertInstanceOf(
                  IOException.class, root.termination().join().failure().orElseThrow());
              assertEquals(3, events.failures().size());
              events.assertLedger(root.system(), 4);
            });
  }

  @Test
  void contextTravelsWhenItIsTurnedOn() {
    runner
        .withPropertyValues(
            "understudy.propagation.mdc=true",
            "understudy.propagation.micrometer=true",
            "understudy.propagation.path-key=at")
        .run(
            context -> {
              ActorRef<Callable<?>> actor = context.getBean(Supervisor.class).start(RUNNER);
              ObservationRegistry observations = ObservationRegistry.create();
              observations.observationConfig().observationHandler(any -> true);
              Observation request = Observation.createNotStarted("request", observations);
              request.observe(
                  () -> assertSame(request, inActor(actor, observations::getCurrentObservation)));
              MDC.put("user", "ada");
              assertEquals(
                  Map.of("user", "ada", "at", "/app/runner"),
                  inActor(actor, MDC::getCopyOfContextMap));
              MDC.clear();
            });
  }

  @ParameterizedTest
  @CsvSource({
    "understudy.name=a/b, understudy.name",
    "understudy.threads=0, understudy.threads",
    "understudy.threads=many, understudy.threads",
    "understudy.max-blocking-threads=-1, understudy.max-blocking-threads",
    "understudy.stall-threshold=0s, understudy.stall-threshold",
    "understudy.shutdown-timeout=-1s, understudy.shutdown-timeout",
    "understudy.root.max-restarts=-1, understudy.root: the restart limit",
    "understudy.root.min-backoff=-1s, understudy.root: the minimum backoff",
    "understudy.metrics.enabled=perhaps, understudy.metrics.enabled",
    "understudy.root.strategy=all, understudy.root.strategy",
    "understudy.metrics.max-paths=-1, understudy.metrics.max-paths"
  })
  void badPropertyFailsTheStartAndIsNamed(String property, String expected) {
    runner
        .withPropertyValues(property)
        .run(
            context -> {
              String trace = Throwables.getStackTraceAsString(context.getStartupFailure());
              assertTrue(trace.contains(expected), trace);
            });
  }

  @Test
  void missingPropagationLibraryIsNamed() {
    runner
        .withClassLoader(new FilteredClassLoader("io.micrometer.context"))
        .withPropertyValues("understudy.propagation.micrometer=true")
        .run(
            context ->
                assertTrue(
                    context
                        .getStartupFailure()
                        .getMessage()
                        .contains("io.micrometer:context-propagation")));
  }

  @Test
  void healthAndMetricsAreLeftOutWithoutTheirLibrariesOrWhenTurnedOff() {
    Function<ApplicationContext, List<Boolean>> present =
        context ->
            List.of(
                context.containsBean("understudyHealthIndicator"),
                context.containsBean("understudyMetrics"));
    runner.run(context -> assertEquals(List.of(true, true), present.apply(context)));
    runner
        .withClassLoader(
            new FilteredClassLoader(
                "io.micrometer",
                "org.springframework.boot.health",
                "org.springframework.boot.actuate"))
        .run(context -> assertEquals(List.of(false, false), present.apply(context)));
    runner
        .withPropertyValues(
            "management.health.understudy.enabled=false", "understudy.metrics.enabled=false")
        .run(context -> assertEquals(List.of(false, false), present.apply(context)));
  }

  @Test
  void applicationsOwnSystemAndRootAreUsed() {
    ActorSystem own = ActorSystem.create();
    Supervisor root = Supervisor.create(own, "mine", Policy.oneForOne());
    runner
        .withBean(ActorSystem.class, () -> own)
        .withBean("rootSupervisor", Supervisor.class, () -> root)
        .run(
            context -> {
              assertSame(own, context.getBean(ActorSystem.class));
              assertSame(root, context.getBean(Supervisor.class));
            });
    assertEquals(Snapshot.State.ENDED, own.snapshot().state());
  }

  @Test
  void childContextThatClosesLeavesTheActorsRunning() {
    runner.run(
        context -> {
          ActorRef<Callable<?>> actor = context.getBean(Supervisor.class).start(RUNNER);
          GenericApplicationContext child =
              new GenericApplicationContext(context.getSourceApplicationContext());
          child.refresh();
          child.close();
          context.stop();
          assertEquals(1, inActor(actor, () -> 1));
        });
  }

  @Test
  void metadataDescribesTheProperties() throws IOException {
    Path classes =
        Path.of(
            URI.create(Drain.class.getProtectionDomain().getCodeSource().getLocation().toString()));
    String metadata =
        Files.readString(classes.resolve("META-INF/spring-configuration-metadata.json"));
    for (String expected :
        List.of(
            "understudy.shutdown-timeout",
            "\"20s\"",
            "How long actors may drain",
            "understudy.root.max-restarts",
            "understudy.propagation.path-key",
            "management.health.understudy.enabled")) {
      assertTrue(metadata.contains(expected), expected);
    }
  }
}
