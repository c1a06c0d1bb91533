package recipes;

import static java.time.Duration.ofSeconds;

import dev.understudy.actor.ActorSystem;
import dev.understudy.durable.Durable;
import dev.understudy.durable.DurableSpec;
import dev.understudy.durable.Kind;
import dev.understudy.durable.Store;
import java.nio.file.Path;

public class SurviveARestart {
  public record Visit() {}

  public record Visits(int count) {}

  static final Kind<Visit, Visits> PAGE = Kind.of("page", Visit.class, Visits.class);

  public static void main(String[] args) {
    try (ActorSystem system = ActorSystem.create()) {
      Durable durable = Durable.open(system, Store.file(Path.of(args[0])));
      durable.host(
          DurableSpec.of(
              PAGE,
              key -> new Visits(0),
              (visits, visit, context) -> {
                context.reply(visits.count() + 1);
                return new Visits(visits.count() + 1);
              }));

      int count = durable.ref(PAGE, "home").ask(new Visit(), Integer.class, ofSeconds(30)).join();
      System.out.println("visit " + count);
    }
  }
}
