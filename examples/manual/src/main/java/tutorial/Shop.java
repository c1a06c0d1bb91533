package tutorial;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Parent;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.util.concurrent.CompletableFuture;

/** Takes orders, keeps each product's stock, and passes what it has sold to shipping. */
public class Shop {
  public record Order(String product, int units) {}

  private final Keyed<String, Stock.Command> stock;
  private final ActorRef<String> shipping;
  private final ActorRef<Order> orders;

  public Shop(Parent parent, ActorRef<String> shipping) {
    Policy policy = Policy.oneForOne().on(IllegalArgumentException.class, Directive.RESUME);
    Supervisor shop = Supervisor.create(parent, "shop", policy);
    this.shipping = shipping;
    this.stock =
        Keyed.<String, Stock.Command>builder("stock", product -> new Stock())
            .policy(policy)
            .build(shop);
    this.orders = shop.spawn(ActorSpec.<Order>of("orders", () -> this::sell));
  }

  public void restock(String product, int units) {
    stock.ref(product).tell(new Stock.Add(units));
  }

  public void order(String product, int units) {
    orders.tell(new Order(product, units));
  }

  private void sell(Order order, Context<Order> context) {
    CompletableFuture<Boolean> taken =
        stock
            .ref(order.product())
            .ask(reply -> new Stock.Take(order.units(), reply), ofSeconds(30));
    context.await(
        taken,
        enough -> {
          if (enough) {
            shipping.tell(order.units() + " " + order.product());
          }
        });
  }
}
