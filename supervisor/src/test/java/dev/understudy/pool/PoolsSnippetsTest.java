package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PoolsSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void mapsInParallel() throws InterruptedException {
    List<String> words = List.of("a", "bb", "ccc");
    try (WorkerPool pool = WorkerPool.create("measure", 4)) {
      List<Integer> lengths = pool.map(words, String::length);
      CompletableFuture<Integer> answer = pool.submit(() -> 6 * 7);
      assertEquals(List.of(1, 2, 3), lengths);
      assertEquals(42, answer.join());
    }
  }

  @Test
  void routes() {
    for (Routing<Reply<Integer>> routing :
        List.<Routing<Reply<Integer>>>of(
            Routing.balanced(), Routing.roundRobin(), Routing.byKey(m -> 1), Routing.broadcast())) {
      Pool<Reply<Integer>> pool =
          Pool.create(
              rig.system(),
              ActorSpec.<Reply<Integer>>of(() -> (m, c) -> m.complete(1)),
              2,
              routing);
      assertEquals(1, pool.<Integer>ask(r -> r, Rig.PATIENCE).join());
    }
    rig.assertLedger(5);
  }
}
