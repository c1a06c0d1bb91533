package recipes;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;

public class FlakyService {
  static int calls;

  static void send(String mail) throws IOException {
    if (++calls <= 2) {
      throw new IOException("the mail server is busy");
    }
    System.out.println("sent " + mail + " with call " + calls);
  }

  public static void main(String[] args) {
    ActorSpec<String> spec =
        ActorSpec.handling("mailer", FlakyService::send)
            .withAttempts(5)
            .withRetryBackoff(ofMillis(50), ofSeconds(5))
            .withLane(Lane.blocking());
    Policy policy = Policy.oneForOne().on(IOException.class, Directive.RESUME);

    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<String> mailer = Supervisor.create(system, "app", policy).spawn(spec);
      mailer.tell("the invoice");
      mailer.tell("the receipt");
    }
  }
}
