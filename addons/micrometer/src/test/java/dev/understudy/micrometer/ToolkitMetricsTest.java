package dev.understudy.micrometer;

import static dev.understudy.fixtures.Rig.until;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Propagator;
import dev.understudy.actor.RateLimit;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Keyed;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.MDC;

/** Keys, batches, awaits, stashes and rate limits, with every instrument turned on. */
class ToolkitMetricsTest {
  private static final Duration HOUR = Duration.ofHours(1);

  @RegisterExtension final Rig rig = new Rig();
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private ActorSystem system;
  private ActorMetrics metrics;

  @BeforeEach
  void bind() {
    ObservationRegistry observations = ObservationRegistry.create();
    observations
        .observationConfig()
        .observationHandler(DefaultMeterObservationHandler.builder(registry).build());
    system =
        rig.build(
            builder ->
                builder
                    .propagate(Propagator.mdc())
                    .propagate(MessageTimers.propagator(registry))
                    .propagate(MessageObservations.propagator(observations)));
    metrics = ActorMetrics.of(system);
    metrics.bindTo(registry);
  }

  private void awaitGauge(long expected, String name, String... tags) {
    until(
        () -> {
          metrics.refresh();
          return registry.get(name).tags(tags).gauge().value() == expected;
        });
  }

  private long timed(String timer, String path) {
    return registry.get("understudy.actor." + timer + ".time").tag("path", path).timers().stream()
        .mapToLong(each -> each.count())
        .sum();
  }

  private static void tellAs(String request, ActorRef<String> actor, String message) {
    MDC.put("request", request);
    actor.tell(message);
    MDC.clear();
  }

  @Test
  void awaitingRateLimitedAndStashedAreShown() {
    system
        .spawn(
            ActorSpec.<String>of(
                "loader",
                () -> (line, context) -> context.await(new CompletableFuture<>(), x -> {})))
        .tell("load");
    List.of("a", "b")
        .forEach(
            system.spawn(
                    ActorSpec.handling("limited", (String line) -> {})
                        .withRateLimit(RateLimit.of(1, HOUR)))
                ::tell);
    List.of("a", "b", "c")
        .forEach(
            system.spawn(ActorSpec.<String>of("shut", () -> (line, context) -> context.stash()))
                ::tell);

    awaitGauge(1, "understudy.actors", "state", "awaiting");
    awaitGauge(1, "understudy.actors", "state", "rate_limited");
    awaitGauge(3, "understudy.actor.stashed", "path", "/shut");
    system.shutdown(Duration.ZERO);
    rig.assertLedger(6);
  }

  @Test
  void keyedGroupIsOneRowAndNoKeyBecomesATag() {
    Keyed<String, String> accounts =
        Keyed.<String, String>builder(
                "accounts",
                key ->
                    (line, context) -> {
                      if (line.equals("stash")) {
                        context.stash();
                      } else {
                        Integer.parseInt(line);
                      }
                    })
            .build(system);
    for (int key = 0; key < 300; key++) {
      List.of("tea", "1", "stash").forEach(accounts.ref("user/" + key)::tell);
    }
    awaitGauge(300, "understudy.actor.stashed", "path", "/accounts");
    awaitGauge(300, "understudy.keyed.active", "path", "/accounts");
    assertEquals(300, registry.get("understudy.actor.handled").functionCounter().count());
    assertEquals(300, registry.get("understudy.actor.restarts").functionCounter().count());
    accounts.stop();
    accounts.termination().join();
    accounts.ref("latecomer").tell("1");
    rig.assertLedger(901);

    assertEquals(
        Set.of("/accounts", "/accounts/*"),
        registry.getMeters().stream()
            .map(meter -> meter.getId().getTag("path"))
            .filter(Objects::nonNull)
            .collect(Collectors.toSet()));
    assertEquals(
        300,
        registry.get("understudy.actor.failures").tag("path", "/accounts/*").counter().count());
    assertEquals(900, timed("mailbox", "/accounts/*"));
  }

  @Test
  void batchIsOneCallInTheContextOfItsFirstMessage() {
    List<String> seen = new CopyOnWriteArrayList<>();
    ActorRef<String> writer =
        system.spawn(
            ActorSpec.<String>batching(
                "writer", 3, HOUR, () -> (batch, context) -> seen.add(MDC.get("request") + batch)));
    List.of("X", "Y", "Z").forEach(request -> tellAs(request, writer, "row"));
    rig.assertLedger(3);
    assertEquals(List.of("X[row, row, row]"), seen);
    assertEquals(3, timed("mailbox", "/writer"));
    assertEquals(1, timed("handler", "/writer"));
  }

  @Test
  void stepAfterAnAwaitIsACallOfItsMessage() {
    List<String> seen = new CopyOnWriteArrayList<>();
    CompletableFuture<String> loaded = new CompletableFuture<>();
    ActorRef<String> loader =
        system.spawn(
            ActorSpec.<String>of(
                "loader",
                () ->
                    (line, context) -> context.await(loaded, row -> seen.add(MDC.get("request")))));
    tellAs("X", loader, "load");
    awaitGauge(1, "understudy.actors", "state", "awaiting");
    loaded.complete("row");
    rig.assertLedger(1);
    assertEquals(List.of("X"), seen);
    assertEquals(1, timed("mailbox", "/loader"));
    assertEquals(2, timed("handler", "/loader"));
    assertEquals(2, registry.get("understudy.message").timer().count());
  }
}
