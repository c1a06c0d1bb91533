package dev.understudy.console;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.event.Stall;
import dev.understudy.fixtures.Rig;
import dev.understudy.fixtures.SeenAtRest;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;

/** A small tree with one of everything: a crash, a stall, a backlog and a dead letter. */
final class Troubles {
  static final String SECRET = "contents-of-a-message";
  static final String NAME = "<img>größe&amp;";
  static final String TEXT = "</pre><img src=x onerror=\"document.title='run'\">\\ \u2028";

  private Troubles() {}

  static ActorSystem system(Rig rig) {
    return rig.build(
        builder -> builder.name("shop").stallThreshold(Lane.dedicated(), Duration.ofMillis(20)));
  }

  /** The stalled actor is released by the interrupt with which the rig ends the system. */
  static void cause(Rig rig) {
    Supervisor app = Supervisor.create(rig.system(), "app", Policy.oneForOne());
    ActorRef<String> fragile =
        app.start(
            ActorSpec.<String>of(
                NAME,
                () ->
                    (message, context) -> {
                      throw new IllegalStateException(TEXT, new IOException("the root cause"));
                    }));
    fragile.tell(SECRET);

    ActorRef<String> held =
        app.start(
            ActorSpec.<String>of("held", () -> (message, context) -> new CountDownLatch(1).await())
                .withLane(SeenAtRest.lane())
                .withCapacity(2)
                .withOverflow(Overflow.REJECT));
    held.tell(SECRET);
    Rig.until(
        () ->
            rig.events.stalls().stream()
                .anyMatch(
                    stall ->
                        stall.path().equals("/app/held") && stall.kind() == Stall.Kind.BLOCKED));
    IntStream.range(0, 3).forEach(i -> held.tell(SECRET));
    Rig.until(() -> rig.system().totals().restarts() == 1);
  }
}
