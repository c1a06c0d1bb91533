package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.RateLimit;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.waiting.Hindrance;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.WaitGraph;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Pools whose workers batch or have a rate limit, on real threads. */
class PacedPoolTest {
  private static final Duration HOUR = Duration.ofHours(1);

  @RegisterExtension final Rig rig = new Rig();

  @Test
  void workersNeverSplitABatch() throws InterruptedException {
    Set<List<Integer>> shapes = ConcurrentHashMap.newKeySet();
    ActorSpec<Integer> spec =
        ActorSpec.batching(
            "writer",
            10,
            HOUR,
            () -> (batch, context) -> shapes.add(List.of(batch.size(), batch.get(0) % 10)));
    Pool<Integer> pool = Pool.create(rig.system(), spec.withCapacity(32), 4, Routing.balanced());
    IntStream.range(0, 100_000).forEach(pool::tell);
    assertEquals(true, rig.system().awaitIdle(Rig.PATIENCE));
    assertEquals(Set.of(List.of(10, 0)), shapes);
    rig.assertLedger(100_000);
  }

  @Test
  void sendersAreNotLetIntoAQueueThatWaitsForItsRateLimit() {
    ActorSpec<String> spec =
        ActorSpec.handling("limited", (String message) -> {}).withRateLimit(RateLimit.of(1, HOUR));
    Pool<String> pool = Pool.create(rig.system(), spec, 16, Routing.balanced());
    pool.tell("");
    Rig.until(() -> rig.system().awaitIdle(Duration.ZERO));
    pool.tell("");
    Participant queue = (Participant) Nodes.behind(pool).distributors().get(0);
    Rig.until(() -> WaitGraph.hindranceOf(queue) == Hindrance.NONE);
  }
}
