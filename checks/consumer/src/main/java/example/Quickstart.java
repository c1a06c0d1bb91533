package example;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;

/** The README's example. */
public final class Quickstart {
  private Quickstart() {}

  /** Prints the squares of 1 and 3, with a crash and a restart between them. */
  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      Supervisor app = Supervisor.create(system, "app", Policy.oneForOne());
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
