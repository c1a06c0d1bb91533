package recipes;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Reply;
import io.github.resilience4j.circuitbreaker.CallNotPermittedException;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import java.io.IOException;

public class Breaker {
  record Quote(Reply<Integer> reply) {}

  static boolean down = true;

  static int fetchPrice() throws IOException {
    if (down) {
      throw new IOException("the price service is down");
    }
    return 42;
  }

  public static void main(String[] args) {
    CircuitBreaker breaker =
        CircuitBreaker.of("prices", CircuitBreakerConfig.custom().slidingWindowSize(2).build());
    ActorSpec.Handler<Quote> handler =
        quote -> {
          try {
            quote.reply().complete(breaker.executeCallable(Breaker::fetchPrice));
          } catch (IOException | CallNotPermittedException e) {
            quote.reply().fail(e);
          }
        };

    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Quote> prices =
          system.spawn(ActorSpec.handling("prices", handler).withLane(Lane.blocking()));
      for (int i = 0; i < 3; i++) {
        Throwable cause = prices.ask(Quote::new, ofSeconds(30)).handle((price, e) -> e).join();
        System.out.println(cause.getMessage());
      }
    }
  }
}
