package dev.understudy.testkit;

import static dev.understudy.testkit.Actors.assertMentions;
import static dev.understudy.testkit.Actors.relay;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.junit.platform.launcher.listeners.TestExecutionSummary;

/** Runs the nested classes, which the build leaves alone, as a user's build would. */
class TestKitExtensionTest {
  private static final List<ActorSystem> systems = new CopyOnWriteArrayList<>();

  private static TestExecutionSummary run(Class<?> tests, String seed, String seeds) {
    Map<String, String> before = new HashMap<>();
    Map.of("understudy.seed", seed, "understudy.seeds", seeds)
        .forEach((key, value) -> before.put(key, System.setProperty(key, value)));
    try {
      SummaryGeneratingListener listener = new SummaryGeneratingListener();
      LauncherFactory.create()
          .execute(
              LauncherDiscoveryRequestBuilder.request()
                  .selectors(selectClass(tests))
                  .configurationParameter("junit.jupiter.execution.timeout.default", "60 s")
                  .configurationParameter(
                      "junit.jupiter.execution.timeout.thread.mode.default", "SEPARATE_THREAD")
                  .build(),
              listener);
      return listener.getSummary();
    } finally {
      before.forEach((key, value) -> System.setProperty(key, value == null ? "" : value));
    }
  }

  private static Throwable onlyFailure(TestExecutionSummary summary) {
    assertEquals(1, summary.getTotalFailureCount());
    return summary.getFailures().get(0).getException();
  }

  static class Passing {
    @RegisterExtension
    final TestKitExtension kits = new TestKitExtension(builder -> builder.name("custom"));

    private Probe<String> probe;
    private ActorRef<String> relay;

    @BeforeEach
    void wire(ActorSystem system, Probe<String> probe) {
      systems.add(system);
      this.probe = probe;
      relay = system.spawn(relay("relay", probe.ref()));
    }

    @Test
    void threaded(TestKit kit) {
      assertFalse(kit instanceof Simulation);
      relay.tell("hello");
    }

    @Test
    void simulatedOnce(Simulation sim) {
      assertSame(sim.system(), systems.get(systems.size() - 1));
      relay.tell("hello");
    }

    @SimulatedTest(seeds = 3)
    void simulated(TestKit kit) {
      assertInstanceOf(Simulation.class, kit);
      relay.tell("hello");
    }

    @AfterEach
    void check() {
      probe.expect("hello");
    }
  }

  @Test
  void eachTestGetsItsOwnSystemWhichIsClosedAfterwards() {
    TestExecutionSummary summary = run(Passing.class, "", "");
    assertEquals(List.of(), summary.getFailures().stream().map(f -> f.getException()).toList());
    assertEquals(5, summary.getTestsSucceededCount());
    assertEquals(5, Set.copyOf(systems).size());
    for (ActorSystem system : systems) {
      assertEquals("custom", system.name());
      assertEquals(Snapshot.State.ENDED, system.snapshot().state());
    }
  }

  @ExtendWith(TestKitExtension.class)
  abstract static class Base {}

  static class Layered extends Base {
    private static final AtomicInteger applied = new AtomicInteger();

    @RegisterExtension
    static final TestKitExtension OUTER =
        new TestKitExtension(
            builder -> {
              builder.name("outer");
              applied.incrementAndGet();
            });

    @Test
    void threaded(ActorSystem system) {
      assertEquals("outer", system.name());
    }

    @SimulatedTest(seeds = 2)
    void simulated(ActorSystem system) {
      assertEquals("outer", system.name());
    }

    @Nested
    class Inner {
      @RegisterExtension
      final TestKitExtension inner = new TestKitExtension(builder -> builder.name("inner"));

      @Test
      void getsBoth(Simulation sim) {
        assertEquals("inner", sim.system().name());
      }
    }
  }

  @Test
  void theSettingsOfEveryRegistrationApplyOnceAndTheInnermostWins() {
    TestExecutionSummary summary = run(Layered.class, "", "");
    assertEquals(List.of(), summary.getFailures().stream().map(f -> f.getException()).toList());
    assertEquals(4, summary.getTestsSucceededCount());
    assertEquals(4, Layered.applied.get());
  }

  @ExtendWith(TestKitExtension.class)
  static class Careless {
    @Test
    void crashes(TestKit kit, Probe<String> probe) {
      kit.spawn(relay("relay", probe.ref())).tell("crash");
    }
  }

  @Test
  void anUnexpectedFailureFailsATestThatAssertsNothing() {
    assertMentions(onlyFailure(run(Careless.class, "", "")), "/relay failed on <crash>");
  }

  static class Unlucky {
    @SimulatedTest(seeds = 4)
    void dependsOnTheSeed(Simulation sim, Probe<String> probe) {
      assumeTrue(sim.seed() != 1);
      assertNotEquals(2, sim.seed());
      if (sim.seed() == -7) {
        sim.spawn(relay("relay", probe.ref())).tell("crash");
      }
    }
  }

  @Test
  void aFailureNamesItsSeedAndAnAssumptionStillAborts() {
    TestExecutionSummary summary = run(Unlucky.class, "", "");
    assertMentions(onlyFailure(summary), "-Dunderstudy.seed=2");
    assertEquals(2, summary.getTestsSucceededCount());
    assertEquals(1, summary.getTestsAbortedCount());
  }

  @Test
  void propertiesChooseTheSeeds() {
    TestExecutionSummary one = run(Unlucky.class, "-7", "");
    assertEquals(1, one.getTestsStartedCount());
    assertMentions(onlyFailure(one), "-Dunderstudy.seed=-7", "<crash>");
    assertEquals(9, run(Unlucky.class, "", "9").getTestsStartedCount());
    assertMentions(
        onlyFailure(run(Unlucky.class, "x1", "")), "understudy.seed must be a whole number", "x1");
    assertMentions(onlyFailure(run(Unlucky.class, "", "0")), "understudy.seeds must be at least 1");
  }

  @ExtendWith(TestKitExtension.class)
  static class Shared {
    private final TestKit kit;

    Shared(TestKit kit) {
      this.kit = kit;
    }

    @Test
    void neverRuns() {
      assertNull(kit);
    }
  }

  @Test
  void aConstructorIsRefusedAKit() {
    assertMentions(onlyFailure(run(Shared.class, "", "")), "each test has its own TestKit");
  }
}
