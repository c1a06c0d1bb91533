package tutorial;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.ShutdownReport;
import java.util.concurrent.atomic.AtomicInteger;

public class Step7 {
  public static void main(String[] args) {
    ActorSystem system = ActorSystem.create();
    AtomicInteger shipped = new AtomicInteger();
    ActorSpec<String> carrier =
        ActorSpec.handling(
                "shipping",
                (String parcel) -> {
                  Thread.sleep(5);
                  shipped.incrementAndGet();
                })
            .withLane(Lane.blocking());
    Shop shop = new Shop(system, system.spawn(carrier));

    shop.restock("tea", 100);
    for (int i = 0; i < 100; i++) {
      shop.order("tea", 1);
    }

    ShutdownReport report = system.shutdown(ofSeconds(30));
    System.out.println("shipped " + shipped + ", clean: " + report.isClean());

    shop.order("tea", 1); // too late
    System.out.println(system.totals());
  }
}
