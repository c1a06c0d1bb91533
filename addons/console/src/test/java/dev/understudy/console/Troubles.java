package dev.understudy.console;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Snapshot;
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

  /** Adds one node with each kind of problem, under /ops but for /batch, which gives up. */
  static void causeEveryProblem(Rig rig) {
    Policy patient = Policy.oneForOne().withBackoff(Duration.ofHours(1), Duration.ofHours(1));
    Supervisor ops = Supervisor.create(rig.system(), "ops", patient);
    ActorRef<String> store =
        ops.start(
            ActorSpec.<String>of("store", () -> (message, context) -> new CountDownLatch(1).await())
                .withLane(SeenAtRest.lane()));
    ActorRef<String> parser = ops.start(parser("parser").withCapacity(5));
    ActorRef<String> sink = ops.start(parser("sink").withCapacity(1));
    ActorRef<String> feeder = ops.start(feeder("feeder", sink));
    store.tell(SECRET);
    parser.tell("x");
    sink.tell("y");
    Rig.until(() -> rig.events.failures().size() == 2);
    feeder.tell(SECRET);

    Supervisor batch =
        Supervisor.create(
            rig.system(), "batch", Policy.oneForOne().withMaxRestarts(0, Duration.ofHours(1)));
    batch.start(parser("importer")).tell("z");
    batch.termination().join();
    Rig.until(
        () -> {
          Snapshot root = rig.system().snapshot();
          return !root.givenUp().isEmpty()
              && root.stream().anyMatch(Snapshot::isStuck)
              && root.stream().anyMatch(node -> node.waitingOn().isPresent());
        });
  }

  static ActorSpec<String> parser(String name) {
    return ActorSpec.of(name, () -> (line, context) -> Integer.parseInt(line));
  }

  /** Sends more than a mailbox of one takes, and is paused if that is not served. */
  static ActorSpec<String> feeder(String name, ActorRef<String> sink) {
    return ActorSpec.of(
        name, () -> (message, context) -> IntStream.range(0, 3).forEach(i -> sink.tell("1")));
  }
}
