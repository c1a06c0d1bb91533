package tutorial;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import java.util.concurrent.CountDownLatch;

public class Step4 {
  public static void main(String[] args) throws Exception {
    CountDownLatch busy = new CountDownLatch(1);
    CountDownLatch vanArrives = new CountDownLatch(1);
    ActorSpec<String> spec =
        ActorSpec.handling(
                "shipping",
                (String parcel) -> {
                  busy.countDown();
                  vanArrives.await(); // stands for a slow call to the carrier
                  System.out.println("shipped " + parcel);
                })
            .withCapacity(2)
            .withLane(Lane.blocking());

    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<String> shipping = system.spawn(spec);
      shipping.tell("A");
      busy.await();

      System.out.println("B: " + shipping.offer("B"));
      System.out.println("C: " + shipping.offer("C"));
      System.out.println("D: " + shipping.offer("D"));

      vanArrives.countDown();
      shipping.tell("D"); // waits until there is room
    }
  }
}
