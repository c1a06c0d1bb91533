package dev.understudy.micrometer;

import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.event.Stall;
import dev.understudy.fixtures.Rig;
import dev.understudy.fixtures.SeenAtRest;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ActorMetricsTest {
  private static final ActorSpec<Callable<?>> RUNNER =
      ActorSpec.<Callable<?>>of(() -> (job, context) -> job.call());
  private static final Callable<?> NOTHING = () -> null;
  private static final Callable<?> CRASH =
      () -> {
        throw new IOException();
      };

  @RegisterExtension final Rig rig = new Rig();
  private final MockClock clock = new MockClock();
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT, new PrometheusRegistry(), clock);
  private String text = "";

  private ActorMetrics bind() {
    ActorMetrics metrics = ActorMetrics.of(rig.system());
    metrics.bindTo(registry);
    return metrics;
  }

  private void scrape() {
    clock.add(Duration.ofSeconds(1));
    text = registry.scrape();
  }

  /** Returns the value of the one series with this name and these labels in the last scrape. */
  private long value(String name, String... labels) {
    List<String> lines =
        text.lines()
            .filter(line -> line.startsWith("understudy_" + name + "{"))
            .filter(line -> Stream.of(labels).allMatch(label -> line.contains('"' + label + '"')))
            .toList();
    assertEquals(1, lines.size(), text);
    return (long) Double.parseDouble(lines.get(0).substring(lines.get(0).lastIndexOf(' ')));
  }

  private Set<String> paths() {
    Matcher labels = Pattern.compile("path=\"([^\"]*)\"").matcher(text);
    return labels.results().map(label -> label.group(1)).collect(Collectors.toSet());
  }

  private void awaitHandled(long count) {
    until(() -> rig.system().totals().handled() == count);
  }

  @Test
  void scrapeShowsWhatIsFullCrashingAndStuck() {
    rig.build(
        builder -> builder.name("shop").stallThreshold(Lane.dedicated(), Duration.ofMillis(20)));
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    ActorRef<Callable<?>> held =
        app.start(
            RUNNER
                .withName("held")
                .withCapacity(2)
                .withOverflow(Overflow.REJECT)
                .withLane(SeenAtRest.lane()));
    ActorRef<Callable<?>> flaky = app.start(RUNNER.withName("flaky"));
    bind();
    CompletableFuture<Boolean> release = new CompletableFuture<>();
    held.tell(release::join);
    until(() -> rig.events.stalls().stream().anyMatch(stall -> stall.kind() == Stall.Kind.BLOCKED));
    List.of(NOTHING, NOTHING, NOTHING).forEach(held::tell);
    List.of(CRASH, NOTHING, CRASH, NOTHING).forEach(flaky::tell);
    awaitHandled(2);
    until(() -> registry.find("understudy.actor.stalls").tag("kind", "blocked").counter() != null);
    until(
        () ->
            registry.get("understudy.actor.stalls").tag("kind", "blocked").counter().count() == 1);
    scrape();
    assertEquals(2, value("messages_total", "shop", "handled"));
    assertEquals(2, value("messages_total", "failed"));
    assertEquals(1, value("messages_total", "dead_lettered"));
    assertEquals(2, value("failures_total"));
    assertEquals(2, value("restarts_total"));
    assertTrue(value("stalls_total") >= 1);
    assertEquals(2, value("actors", "idle") + value("actors", "running"));
    assertEquals(2, value("actor_backlog", "/app/held"));
    assertEquals(2, value("actor_capacity", "/app/held"));
    assertEquals(1, value("actor_dead_letters_total", "/app/held", "full"));
    assertEquals(1, value("actor_stalls_total", "/app/held", "blocked"));
    assertEquals(2, value("actor_handled_total", "/app/flaky"));
    assertEquals(2, value("actor_restarts_total", "/app/flaky"));
    assertEquals(2, value("actor_failures_total", "/app/flaky", "restart"));
    release.complete(true);
    rig.assertLedger(8);
  }

  @Test
  void poolShowsItsQueueAndBusyWorkersUnderEitherRouting() {
    CountDownLatch entered = new CountDownLatch(4);
    CompletableFuture<Boolean> release = new CompletableFuture<>();
    Callable<?> hold =
        () -> {
          entered.countDown();
          return release.join();
        };
    ActorSpec<Callable<?>> worker = RUNNER.withLane(Lane.blocking());
    for (Pool<Callable<?>> pool :
        List.of(
            Pool.create(rig.system(), worker.withName("shared"), 2, Routing.balanced()),
            Pool.create(rig.system(), worker.withName("dealt"), 2, Routing.roundRobin()))) {
      List.of(hold, hold, NOTHING, NOTHING, NOTHING).forEach(pool::tell);
    }
    until(() -> entered.getCount() == 0);
    bind();
    scrape();
    release.complete(true);
    assertEquals(Set.of("/shared", "/shared/*", "/dealt", "/dealt/*"), paths());
    for (String pool : List.of("/shared", "/dealt")) {
      assertEquals(3, value("pool_queued", pool));
      assertEquals(2, value("pool_busy", pool));
      assertEquals(2, value("pool_workers", pool));
    }
    rig.assertLedger(10);
  }

  @Test
  void countersKeepWhatEndedActorsHadCounted() {
    List<ActorRef<Callable<?>>> actors =
        Stream.generate(() -> rig.system().spawn(RUNNER)).limit(3).toList();
    bind();
    actors.forEach(actor -> List.of(NOTHING, NOTHING).forEach(actor::tell));
    awaitHandled(6);
    scrape();
    assertEquals(6, value("actor_handled_total", "/*"));
    actors.get(0).stop();
    actors.get(0).termination().join();
    actors.get(2).tell(NOTHING);
    rig.system().spawn(RUNNER).tell(NOTHING);
    awaitHandled(8);
    scrape();
    assertEquals(8, value("actor_handled_total", "/*"));
    assertEquals(3, value("actor_live", "/*"));
    rig.assertLedger(8);
    scrape();
    assertEquals(8, value("actor_handled_total", "/*"));
    assertEquals(8, value("messages_total", "handled"));
    assertEquals(0, value("actor_live", "/*"));
  }

  @Test
  void actorThatTakesOverANameAddsToItsCounter() {
    ActorRef<Callable<?>> first = rig.system().spawn(RUNNER.withName("a"));
    List.of(NOTHING, NOTHING).forEach(first::tell);
    awaitHandled(2);
    bind();
    first.stop();
    first.termination().join();
    rig.system().spawn(RUNNER.withName("a")).tell(NOTHING);
    awaitHandled(3);
    scrape();
    assertEquals(3, value("actor_handled_total", "/a"));
    rig.assertLedger(3);
  }

  @Test
  void scrapesFindNewActorsAndReadTheTreeOnceASecond() {
    ActorMetrics metrics = bind();
    rig.system().spawn(RUNNER.withName("a\"\\é"));
    text = registry.scrape();
    text = registry.scrape();
    assertEquals(Set.of(), paths());
    scrape();
    text = registry.scrape();
    assertEquals(1, value("actor_live", "/a\\\"\\\\é"));
    rig.system().spawn(RUNNER.withName("b"));
    metrics.refresh();
    text = registry.scrape();
    assertEquals(1, value("actor_live", "/b"));
  }

  @Test
  void hundredThousandActorsGiveFewSeriesAndCrowdOutNobody() {
    Supervisor sessions = Supervisor.create(rig.system(), "sessions", Policy.oneForOne());
    for (int i = 0; i < 100_000; i++) {
      sessions.spawn(i % 2 == 0 ? RUNNER : RUNNER.withName("user" + i));
    }
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    Supervisor.create(app, "inner", Policy.oneForOne()).spawn(RUNNER.withName("store"));
    bind();
    scrape();
    assertEquals(54, paths().size());
    assertEquals(100_000 - 49, value("actor_live", "/sessions/*"));
    assertEquals(1, value("actor_live", "/app/inner/store"));
  }

  @Test
  void pathsPastTheLimitAreSummedAlsoForEvents() {
    ActorMetrics metrics = ActorMetrics.of(rig.system(), 4);
    metrics.bindTo(registry);
    Supervisor parent = Supervisor.create(rig.system(), "s", Policy.oneForOne());
    for (int i = 0; i < 20; i++) {
      parent = Supervisor.create(parent, "s", Policy.oneForOne());
      List.of(CRASH, NOTHING).forEach(parent.spawn(RUNNER.withName("a" + i))::tell);
    }
    awaitHandled(20);
    metrics.refresh();
    scrape();
    assertEquals(5, paths().size(), text);
    assertEquals(
        20,
        registry.get("understudy.actor.failures").counters().stream()
            .mapToDouble(c -> c.count())
            .sum());
    assertTrue(value("actor_live", "other") >= 18);
    rig.assertLedger(40);
  }

  @Test
  void metersSurviveGarbageCollectionAndGoOnClose() {
    ActorRef<Callable<?>> actor = rig.system().spawn(RUNNER);
    ActorMetrics metrics = bind();
    metrics.bindTo(registry);
    System.gc();
    scrape();
    assertEquals(1, value("actor_live", "/*"));
    metrics.close();
    actor.tell(CRASH);
    rig.assertLedger(1);
    assertEquals(List.of(), registry.getMeters());
    assertThrows(IllegalStateException.class, () -> metrics.bindTo(registry));
  }

  @Test
  void twoSystemsShareARegistryUnlessTheirNamesAreTheSame() {
    bind();
    ActorMetrics.of(rig.build(builder -> builder.name("second"))).bindTo(registry);
    scrape();
    assertEquals(0, value("restarts_total", "second"));
    ActorMetrics namesake = ActorMetrics.of(rig.build(builder -> builder));
    assertTrue(
        assertThrows(IllegalArgumentException.class, () -> namesake.bindTo(registry))
            .getMessage()
            .contains("another name"));
    assertThrows(IllegalArgumentException.class, () -> ActorMetrics.of(rig.system(), -1));
  }
}
