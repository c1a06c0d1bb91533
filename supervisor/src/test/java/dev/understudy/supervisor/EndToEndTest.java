package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import dev.understudy.fixtures.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One pass through spawning, backpressure, restarts, asks and an ordered stop. */
final class EndToEndTest {
  @RegisterExtension final Rig rig = new Rig();

  @Test
  void aPipelineWithCrashesDrainsInOrder() {
    List<Integer> stored = new ArrayList<>();
    Supervisor app =
        Supervisor.create(rig.system(), "app", Policy.restForOne().withUnlimitedRestarts());
    Actor<Integer> storing =
        (row, context) -> {
          checkArgument(row % 1_000 != 0, "bad row");
          stored.add(row);
        };
    ActorRef<Integer> store =
        app.start(ActorSpec.of("store", () -> storing).withLane(Lane.blocking()).withCapacity(4));
    ActorRef<Integer> parser =
        app.spawn(ActorSpec.<Integer>of(() -> (row, context) -> store.tell(row)).withCapacity(8));
    ActorRef<Reply<String>> echo =
        app.spawn(ActorSpec.of(() -> (reply, context) -> reply.complete("here")));

    IntStream.range(0, 20_000).forEach(parser::tell);
    assertEquals("here", echo.<String>ask(reply -> reply, Rig.PATIENCE).join());

    rig.assertLedger(40_001);
    assertEquals(
        IntStream.range(0, 20_000).filter(row -> row % 1_000 != 0).boxed().toList(), stored);
    assertEquals(20, rig.events.failures().size());
  }
}
