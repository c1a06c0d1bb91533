package tutorial;

import static java.time.Duration.ofMinutes;

import dev.understudy.testkit.Probe;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;

class ShopTest {
  @SimulatedTest
  void sellsNoMoreThanItHas(Simulation sim, Probe<String> shipping) {
    Shop shop = new Shop(sim.system(), shipping.ref());
    shop.restock("tea", 5);
    shop.order("tea", 3);
    shop.order("tea", 3);
    shop.order("tea", 2);

    shipping.expect("3 tea", "2 tea");
    shipping.expectNoMessage(ofMinutes(10));
  }

  @SimulatedTest
  void aBadDeliveryCostsNoStock(Simulation sim, Probe<String> shipping) {
    Shop shop = new Shop(sim.system(), shipping.ref());
    shop.restock("tea", 5);
    shop.restock("tea", -1);
    shop.order("tea", 5);

    sim.expectFailure(IllegalArgumentException.class);
    shipping.expect("5 tea");
  }
}
