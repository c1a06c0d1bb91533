package dev.understudy.micrometer;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Lane;
import dev.understudy.fixtures.Rig;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What is added after the binding, and goes wrong before any reading of the tree has found it. */
class PathTagTest {
  @RegisterExtension final Rig rig = new Rig();
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private ActorMetrics metrics;

  @BeforeEach
  void bind() {
    metrics =
        ActorMetrics.of(
            rig.build(builder -> builder.stallThreshold(Lane.dedicated(), Duration.ofMillis(10))));
    metrics.bindTo(registry);
  }

  private Set<String> paths(String meter) {
    return registry.find(meter).meters().stream()
        .map(each -> each.getId().getTag("path"))
        .collect(Collectors.toSet());
  }

  @Test
  void workersAndTheirChildrenShareOneValue() {
    ActorSpec<String> helper =
        ActorSpec.of("helper", () -> (line, context) -> Integer.parseInt(line));
    ActorSpec<String> parser =
        ActorSpec.of("parser", () -> (line, context) -> context.spawn(helper).tell(line));
    Pool.create(rig.system(), parser, 3, Routing.broadcast()).tell("tea");
    Rig.until(() -> rig.events.failures().size() == 6);
    rig.assertLedger(6);
    assertEquals(Set.of("/parser/*", "/parser/*/helper"), paths("understudy.actor.failures"));
  }

  @Test
  void stalledWorkersShareOneValue() {
    ActorSpec<String> slow =
        ActorSpec.of(
            "slow",
            () -> (line, context) -> Rig.until(() -> !paths("understudy.actor.stalls").isEmpty()));
    Pool.create(rig.system(), slow.withLane(Lane.dedicated()), 2, Routing.broadcast()).tell("tea");
    rig.assertLedger(2);
    assertEquals(Set.of("/slow/*"), paths("understudy.actor.stalls"));
  }

  @Test
  void addedFiguresBecomeGauges() {
    rig.system().spawn(ActorSpec.<String>of("cache", () -> (line, context) -> {}));
    Cancellable added = rig.system().addGauges("/cache", () -> Map.of("oldestEntry (ms)", 7L));
    rig.system().addGauges("/", () -> Map.of("tenants", 2L));
    metrics.refresh();
    assertEquals(
        7, registry.get("understudy.node.oldest.entry.ms").tag("path", "/cache").gauge().value());
    assertEquals(2, registry.get("understudy.node.tenants").tag("path", "/").gauge().value());
    added.cancel();
    metrics.refresh();
    assertEquals(0, registry.get("understudy.node.oldest.entry.ms").gauge().value());
  }
}
