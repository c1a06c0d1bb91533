package recipes;

import static java.time.Duration.ofMillis;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.RateLimit;
import java.util.List;

public class LimitARate {
  public static void main(String[] args) {
    RateLimit limit = RateLimit.of(2, ofMillis(500));
    ActorSpec<String> spec =
        ActorSpec.handling("fetcher", (String page) -> System.out.println("GET " + page))
            .withRateLimit(limit);

    long start = System.nanoTime();
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<String> fetcher = system.spawn(spec);
      List.of("/a", "/b", "/c", "/d", "/e").forEach(fetcher::tell);
    }
    long millis = (System.nanoTime() - start) / 1_000_000;
    System.out.println("took a second or more: " + (millis >= 1_000));
  }
}
