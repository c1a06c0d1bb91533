package dev.understudy.micrometer;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Propagator;
import dev.understudy.actor.Snapshot;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Listener;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Keyed;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.slf4j.MDC;

/** The examples in the manual's pages on operating, metrics and tracing. */
class OperatingSnippetsTest {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  @RegisterExtension final Rig rig = new Rig();

  private static final class TenantPropagator implements Propagator<String> {
    @Override
    public String capture() {
      return TENANT.get();
    }

    @Override
    public AutoCloseable install(String tenant) {
      String before = TENANT.get();
      TENANT.set(tenant);
      return () -> TENANT.set(before);
    }
  }

  @Test
  void contextTravels() {
    List<String> seen = new CopyOnWriteArrayList<>();
    ActorSystem system =
        ActorSystem.builder()
            .propagate(Propagator.mdc()) // the sender's logging context
            .propagate(ContextPropagation.propagator()) // its observation and trace
            .propagate(new TenantPropagator())
            .mdcPathKey("actor") // %X{actor} in a log pattern
            .build();
    TENANT.set("acme");
    system
        .spawn(
            ActorSpec.<String>of(
                "a", () -> (m, context) -> seen.add(TENANT.get() + MDC.get("actor"))))
        .tell("");
    system.close();
    assertEquals(List.of("acme/a"), seen);
  }

  @Test
  void handlerRunsInAnObservation() {
    ObservationRegistry observations = ObservationRegistry.create();
    observations.observationConfig().observationHandler(any -> true);
    List<String> seen = new CopyOnWriteArrayList<>();
    ActorSystem system =
        ActorSystem.builder().propagate(MessageObservations.propagator(observations)).build();
    system
        .spawn(
            ActorSpec.<String>of(
                () ->
                    (m, context) ->
                        seen.add(observations.getCurrentObservation().getContext().getName())))
        .tell("");
    system.close();
    assertEquals(List.of("understudy.message"), seen);
  }

  @Test
  void snapshotFindsTheFullMailbox() {
    ActorSystem system = rig.system();
    CompletableFuture<Boolean> release = new CompletableFuture<>();
    ActorSpec<String> held =
        ActorSpec.<String>of("held", () -> (message, context) -> release.join());
    List.of("taken", "queued")
        .forEach(system.spawn(held.withCapacity(1).withLane(Lane.blocking()))::tell);
    List<String> full =
        system.snapshot().stream()
            .filter(node -> node.capacity() > 0 && node.backlog() >= node.capacity())
            .map(Snapshot::path)
            .toList();
    release.complete(true);
    assertEquals(List.of("/held"), full);
    rig.assertLedger(2);
  }

  @Test
  void listenerKeepsDeadLetters() {
    ActorSystem system = rig.system();
    Queue<Object> undelivered = new ConcurrentLinkedQueue<>();
    system.addListener(
        new Listener() {
          @Override
          public void onDeadLetter(DeadLetter letter) {
            undelivered.add(letter.message());
          }
        });
    ActorRef<String> actor = system.spawn(ActorSpec.<String>of(() -> (message, context) -> {}));
    actor.stop();
    actor.tell("late");
    assertEquals(List.of("late"), List.copyOf(undelivered));
    rig.assertLedger(1);
  }

  @Test
  void manualListsEveryMeter() throws IOException {
    MeterRegistry registry = new SimpleMeterRegistry();
    ActorSystem system =
        rig.build(
            builder ->
                builder
                    .stallThreshold(Lane.blocking(), Duration.ofMillis(10))
                    .propagate(MessageTimers.propagator(registry)));
    ActorMetrics metrics = ActorMetrics.of(system);
    metrics.bindTo(registry);
    ActorSpec<String> stalling =
        ActorSpec.<String>of(
            "pool",
            () ->
                (message, context) -> {
                  Rig.until(
                      () ->
                          registry.find("understudy.actor.stalls").tag("path", "/pool/*").meter()
                              != null);
                  throw new IOException();
                });
    Pool<String> pool =
        Pool.create(system, stalling.withLane(Lane.blocking()), 1, Routing.balanced());
    Keyed.<String, String>builder("keys", key -> (message, context) -> {}).build(system);
    metrics.refresh();
    pool.tell("fails");
    pool.stop();
    pool.tell("refused");
    rig.assertLedger(2);
    Set<String> listed =
        Pattern.compile("(?m)^\\| `(understudy\\.[a-z.]+)`")
            .matcher(Files.readString(Path.of("../../docs/metrics.md")))
            .results()
            .map(row -> row.group(1))
            .collect(Collectors.toSet());
    assertEquals(
        listed,
        registry.getMeters().stream()
            .map(meter -> meter.getId().getName())
            .collect(Collectors.toSet()));
  }
}
