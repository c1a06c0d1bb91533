package tutorial;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;

public class Step1 {
  public static void main(String[] args) throws Exception {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Stock.Command> tea = system.spawn(ActorSpec.of("tea", Stock::new));

      Runnable supplier =
          () -> {
            for (int i = 0; i < 10_000; i++) {
              tea.tell(new Stock.Add(1));
            }
          };
      Thread other = new Thread(supplier);
      other.start();
      supplier.run();
      other.join();

      int units = tea.ask(Stock.Count::new, ofSeconds(30)).join();
      System.out.println(units + " units of tea");
    }
  }
}
