package dev.understudy.spring;

import static dev.understudy.spring.Contexts.RUNNER;
import static dev.understudy.spring.Contexts.runner;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import dev.understudy.console.WebConsole;
import dev.understudy.fixtures.Rig;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.InputStream;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.FilteredClassLoader;

/** The console, the endpoint's bounds, and what each instrument says when it lacks something. */
class InstrumentsTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void propertyStartsTheConsoleOnLoopback() {
    runner().run(context -> assertFalse(context.containsBean("understudyConsole")));
    runner()
        .withPropertyValues("understudy.console.enabled=yes")
        .run(
            context -> {
              context.getBean(Supervisor.class).start(RUNNER);
              WebConsole console = context.getBean(WebConsole.class);
              assertTrue(InetAddress.getByName(console.uri().getHost()).isLoopbackAddress());
              try (InputStream state = console.uri().resolve("api/state").toURL().openStream()) {
                assertTrue(new String(state.readAllBytes(), UTF_8).contains("/app/runner"));
              }
            });
  }

  @ParameterizedTest
  @CsvSource({
    "understudy.console.enabled=true, dev.understudy.console, understudy-console",
    "understudy.console.port=70000, nothing, understudy.console.port",
    "understudy.metrics.timers=true, io.micrometer, io.micrometer:micrometer-core",
    "understudy.metrics.timers=true, nothing, MeterRegistry",
    "understudy.observations.enabled=true, nothing, ObservationRegistry"
  })
  void whatIsMissingIsNamed(String property, String hidden, String expected) {
    runner()
        .withClassLoader(new FilteredClassLoader(hidden))
        .withPropertyValues("understudy.console.enabled=true", property)
        .run(
            context -> {
              String trace = Throwables.getStackTraceAsString(context.getStartupFailure());
              assertTrue(trace.contains(expected), trace);
            });
  }

  @Test
  void treeOfTheEndpointIsBoundedAndKeepsWhatIsInTrouble() {
    ActorSystem system = rig.system();
    Duration hour = Duration.ofHours(1);
    Supervisor last = null;
    for (int group = 0; group < 120; group++) {
      last = Supervisor.create(system, "group" + group, Policy.oneForOne().withBackoff(hour, hour));
      for (int actor = 0; actor < 20; actor++) {
        last.spawn(RUNNER.withName("actor" + actor));
      }
    }
    last.start(RUNNER).tell(Contexts.CRASH);
    Rig.until(
        () ->
            system.snapshot().stream().anyMatch(node -> node.state() == Snapshot.State.RESTARTING));

    Map<String, Object> view = TreeView.of(system.snapshot());
    assertEquals(20, view.get("moreChildren"));
    assertEquals(1_000, view.toString().split("path=", -1).length - 1);
    assertTrue(view.toString().contains("path=/group119/runner, kind=actor, state=restarting"));
  }
}
