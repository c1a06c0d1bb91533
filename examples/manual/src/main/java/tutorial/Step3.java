package tutorial;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

public class Step3 {
  public static void main(String[] args) {
    Policy careful = Policy.oneForOne().on(IllegalArgumentException.class, Directive.RESUME);
    Policy strict = Policy.oneForOne(); // at most 5 restarts in 10 seconds

    try (ActorSystem system = ActorSystem.create()) {
      Supervisor shop = Supervisor.create(system, "shop", careful);
      ActorRef<Stock.Command> tea = shop.spawn(ActorSpec.of("tea", Stock::new));
      deliverBadly(tea);
      int units = tea.ask(Stock.Count::new, ofSeconds(30)).join();
      System.out.println(units + " units of tea");

      Supervisor kiosk = Supervisor.create(system, "kiosk", strict);
      deliverBadly(kiosk.spawn(ActorSpec.of("tea", Stock::new)));
      Exit exit = kiosk.termination().join();
      System.out.println("the kiosk gave up: " + exit.failure().orElseThrow().getMessage());
    }
  }

  static void deliverBadly(ActorRef<Stock.Command> stock) {
    stock.tell(new Stock.Add(10));
    for (int i = 1; i <= 6; i++) {
      stock.tell(new Stock.Add(-i));
    }
  }
}
