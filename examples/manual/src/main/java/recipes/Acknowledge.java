package recipes;

import static java.time.Duration.ofMinutes;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Reply;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.util.List;

public class Acknowledge {
  record Work(String body, Reply<Boolean> done) {}

  static void handle(Work work) {
    Integer.parseInt(work.body()); // the real work, which may throw
    work.done().complete(true);
  }

  public static void main(String[] args) {
    Policy policy = Policy.oneForOne().withUnlimitedRestarts();
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Work> worker =
          Supervisor.create(system, "app", policy)
              .spawn(ActorSpec.handling("worker", Acknowledge::handle).withCapacity(100));

      for (String body : List.of("1", "two", "3")) { // stands for the broker's deliveries
        var unused =
            worker
                .<Boolean>ask(done -> new Work(body, done), ofMinutes(1))
                .whenComplete(
                    (ok, failure) ->
                        System.out.println((failure == null ? "ack " : "nack ") + body));
      }
    }
  }
}
