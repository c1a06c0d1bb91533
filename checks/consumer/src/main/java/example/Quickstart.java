package example;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

/** Squares numbers, and survives a line that is not one. */
public final class Quickstart {
  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      // Without withUnlimitedRestarts, the supervisor gives up at the sixth failure in 10 seconds.
      Supervisor app = Supervisor.create(system, "app", Policy.oneForOne().withUnlimitedRestarts());
      ActorRef<String> worker = app.spawn(ActorSpec.of("squarer", Quickstart::squarer));
      worker.tell("1");
      worker.tell("two"); // throws: reported, and a fresh instance takes over the mailbox
      worker.tell("3");
    } // closing drains every mailbox: prints "squared 1" and "squared 9"
  }

  static Actor<String> squarer() {
    return (text, context) -> {
      int number = Integer.parseInt(text);
      System.out.println("squared " + number * number);
    };
  }
}
