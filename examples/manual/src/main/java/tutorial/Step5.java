package tutorial;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;

public class Step5 {
  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<String> shipping =
          system.spawn(
              ActorSpec.handling("shipping", parcel -> System.out.println("shipped " + parcel)));
      Shop shop = new Shop(system, shipping);

      shop.restock("tea", 5);
      shop.restock("jam", 1);
      shop.order("tea", 3);
      shop.order("tea", 3); // only 2 are left
      shop.order("jam", 1);
    }
  }
}
