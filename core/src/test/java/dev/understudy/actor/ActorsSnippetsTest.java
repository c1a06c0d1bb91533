package dev.understudy.actor;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.fixtures.Rig;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Runs the code in docs/actors.md. */
class ActorsSnippetsTest {
  @RegisterExtension final Rig rig = new Rig();
  private final ActorSystem system = rig.system();

  sealed interface Command {}

  record Add(int amount) implements Command {}

  record Total(Reply<Integer> reply) implements Command {}

  static final class Counter implements Actor<Command> {
    private int total;

    @Override
    public void receive(Command command, Context<Command> context) {
      if (command instanceof Add add) {
        total += add.amount();
      } else if (command instanceof Total query) {
        query.reply().complete(total);
      }
    }
  }

  @Test
  void counterAdds() {
    try (ActorSystem system = ActorSystem.create()) {
      ActorRef<Command> counter = system.spawn(ActorSpec.of("counter", Counter::new));
      counter.tell(new Add(2));
      counter.tell(new Add(3));
      int total = counter.ask(Total::new, Duration.ofSeconds(30)).join();
      assertEquals(5, total);
    }
  }

  @Test
  void offerLeavesARefusedMessageWithTheCaller() {
    ActorSpec<Command> spec =
        ActorSpec.of("counter", Counter::new).withCapacity(100).withOverflow(Overflow.REJECT);
    ActorRef<Command> counter = system.spawn(spec);
    counter.stop();
    int status =
        switch (counter.offer(new Add(1))) {
          case ACCEPTED -> 202;
          case FULL -> 429;
          case CLOSED -> 503;
        };
    assertEquals(503, status);
    rig.assertLedger(0);
  }

  @Test
  void aLambdaIsAnActor() {
    ActorRef<String> printer =
        system.spawn(ActorSpec.handling("printer", (String line) -> System.out.println(line)));
    printer.tell("");
    rig.assertLedger(1);
  }

  @Test
  void anIdleActorIsTold() {
    List<String> heard = new CopyOnWriteArrayList<>();
    Actor<String> session =
        new Actor<>() {
          @Override
          public void onStart(Context<String> context) {
            context.whenIdle(Duration.ofMillis(50), "disconnect");
          }

          @Override
          public void receive(String message, Context<String> context) {
            heard.add(message);
          }
        };
    system.spawn(ActorSpec.of(() -> session));
    Rig.until(() -> heard.equals(List.of("disconnect")));
    rig.assertLedger(0);
  }

  @Test
  void parentPipesFromAndWatchesItsChild() {
    List<String> heard = new CopyOnWriteArrayList<>();
    Actor<String> parent =
        (message, context) -> {
          if (!message.equals("go")) {
            heard.add(message);
            return;
          }
          ActorRef<Command> counter = context.spawn(ActorSpec.of("counter", Counter::new));
          context.watch(counter, exit -> "ended: " + exit.reason());
          context.pipe(
              counter.ask(Total::new, Duration.ofSeconds(30)),
              (total, failure) -> failure == null ? "total: " + total : "no total: " + failure);
          counter.stop();
        };
    system.spawn(ActorSpec.of(() -> parent)).tell("go");
    Rig.until(() -> Set.copyOf(heard).equals(Set.of("total: 0", "ended: STOPPED")));
    rig.assertLedger(3);
  }

  @Test
  void typeWitnessesCureInference() {
    List<String> lines = new CopyOnWriteArrayList<>();
    ActorRef<Command> counter = system.spawn(ActorSpec.of(Counter::new));
    Duration timeout = Rig.PATIENCE;
    int total = counter.<Integer>ask(reply -> new Total(reply), timeout).join();
    ActorSpec<String> spec =
        ActorSpec.<String>of(() -> (line, context) -> lines.add(line.strip())).withCapacity(10);
    system.spawn(spec).tell(" " + total);
    rig.assertLedger(2);
    assertEquals(List.of("0"), lines);
  }
}
