package tutorial;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.console.WebConsole;

public class Step8 {
  public static void main(String[] args) throws Exception {
    int port = args.length > 0 ? Integer.parseInt(args[0]) : 8080;
    ActorSystem system = ActorSystem.builder().shutdownHook(ofSeconds(20)).build();
    WebConsole console = WebConsole.start(system, port);
    System.out.println("open " + console.uri());

    ActorSpec<String> carrier =
        ActorSpec.handling("shipping", (String parcel) -> Thread.sleep(100))
            .withCapacity(20)
            .withLane(Lane.blocking());
    Shop shop = new Shop(system, system.spawn(carrier));

    for (int i = 1; !system.termination().isDone(); i++) {
      String product = "product-" + i % 5;
      shop.restock(product, i % 50 == 0 ? -1 : 1);
      shop.order(product, 1);
      Thread.sleep(i % 100 < 60 ? 20 : 250); // a rush, and then a lull
    }
  }
}
