package recipes;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Context;
import java.util.List;

public class Connection implements Actor<String> {
  private enum State {
    OFFLINE,
    ONLINE
  }

  private State state = State.OFFLINE;

  @Override
  public void receive(String message, Context<String> context) {
    switch (state) {
      case OFFLINE -> {
        if (message.equals("connect")) {
          state = State.ONLINE;
          context.unstashAll();
        } else {
          context.stash();
        }
      }
      case ONLINE -> System.out.println("sent " + message);
    }
  }

  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<String> connection = system.spawn(ActorSpec.of("connection", Connection::new));
      List.of("one", "two", "connect", "three").forEach(connection::tell);
    }
  }
}
