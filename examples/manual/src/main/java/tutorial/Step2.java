package tutorial;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

public class Step2 {
  public static void main(String[] args) {
    ActorSystem system = ActorSystem.create();
    try (system) {
      Supervisor shop = Supervisor.create(system, "shop", Policy.oneForOne());
      ActorRef<Stock.Command> tea = shop.spawn(ActorSpec.of("tea", Stock::new));

      tea.tell(new Stock.Add(10));
      tea.tell(new Stock.Add(-1)); // throws
      tea.tell(new Stock.Add(5));

      int units = tea.ask(Stock.Count::new, ofSeconds(30)).join();
      System.out.println(units + " units of tea");
    }
    System.out.println(system.totals());
  }
}
