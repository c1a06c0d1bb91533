package recipes;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import java.util.List;

public class BatchWrites {
  static void insert(List<Integer> rows, Context<Integer> context) {
    System.out.println("one INSERT of " + rows.size() + " rows, from " + rows.get(0));
  }

  public static void main(String[] args) {
    ActorSpec<Integer> spec =
        ActorSpec.<Integer>batching("writer", 100, ofSeconds(10), () -> BatchWrites::insert)
            .withLane(Lane.blocking());

    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Integer> writer = system.spawn(spec);
      for (int row = 0; row < 250; row++) {
        writer.tell(row);
      }
    } // closing writes the last batch at once
  }
}
