package recipes;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import java.util.List;

public class Turnstile implements Actor<String> {
  private Actor<String> behaviour = this::locked;

  @Override
  public void receive(String event, Context<String> context) throws Exception {
    behaviour.receive(event, context);
  }

  private void locked(String event, Context<String> context) {
    System.out.println(event + " while locked");
    if (event.equals("coin")) {
      behaviour = this::open;
    }
  }

  private void open(String event, Context<String> context) {
    System.out.println(event + " while open");
    if (event.equals("push")) {
      behaviour = this::locked;
    }
  }

  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<String> turnstile = system.spawn(ActorSpec.of("turnstile", Turnstile::new));
      List.of("push", "coin", "push", "push").forEach(turnstile::tell);
    }
  }
}
