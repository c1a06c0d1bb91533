package dev.understudy.testkit.toolkit;

import static dev.understudy.testkit.Actors.obedient;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Context;
import dev.understudy.actor.RateLimit;
import dev.understudy.actor.Reply;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Totals;
import dev.understudy.pool.Keyed;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Simulation;
import dev.understudy.topic.Topic;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * Keys, batches, awaits, stashes, limits, retries, pools and topics at once, with crashes and a
 * close.
 */
class MixtureTest {
  @Test
  void everyMessageMeetsOneEndAndASeedReplaysItsRun() {
    Simulation.forSeeds(
        150,
        sim -> {
          try (Simulation again = Simulation.create(sim.seed())) {
            assertEquals(new Run(sim).play(), new Run(again).play());
          }
        });
  }

  private static final class Run {
    private final Simulation sim;
    private final SplittableRandom dice;
    private final RateLimit limit = RateLimit.of(3, ofMillis(20));
    private final List<String> story = new ArrayList<>();
    private final List<CompletableFuture<?>> asks = new ArrayList<>();
    private final List<ActorRef<Note>> targets = new ArrayList<>();
    private final ActorRef<Step> oracle;
    private final ActorRef<Step> publisher;
    private final Topic<Note> topic;
    private int sent;

    /** A message, which may be passed on so many more times, and may be an ask. */
    private record Note(int number, int hops, Reply<String> reply) {}

    Run(Simulation sim) {
      this.sim = sim;
      dice = new SplittableRandom(sim.seed());
      sim.allowFailures();
      sim.allowDeadLetters();
      oracle = sim.spawn(obedient("oracle"));
      Policy policy = Policy.oneForOne().withMaxRestarts(dice.nextInt(2, 40), ofSeconds(1));
      Supervisor app =
          Supervisor.create(
              sim.system(), "app", dice.nextBoolean() ? policy : policy.withParallelStop());
      Keyed<Integer, Note> keys =
          Keyed.fromSpecs("keys", (Integer key) -> spec("key"))
              .idleTimeout(ofMillis(dice.nextInt(1, 30)))
              .maxActive(dice.nextInt(1, 5))
              .build(app);
      for (int i = 0; i < 4; i++) {
        targets.add(keys.ref(i));
        targets.add(app.spawn(spec("actor-" + i)));
      }
      topic = Topic.create(sim.system(), "topic");
      for (ActorRef<Note> subscriber : targets.subList(0, 3)) {
        topic.subscribe(subscriber.adapt((Note note) -> new Note(++sent, 1, null)));
      }
      targets.add(Pool.create(app, spec("pool"), 2, Routing.balanced()));
      publisher = sim.spawn(obedient("publisher"));
    }

    private ActorSpec<Note> spec(String name) {
      BatchActor<Note> batches =
          (batch, context) -> {
            for (Note note : batch) {
              finish(note);
            }
          };
      Actor<Note> singles = this::receive;
      ActorSpec<Note> spec =
          dice.nextInt(3) == 0
              ? ActorSpec.batching(name, 3, ofMillis(dice.nextInt(10)), () -> batches)
              : ActorSpec.of(name, () -> singles);
      spec = spec.withCapacity(dice.nextInt(1, 6));
      spec = dice.nextInt(3) == 0 ? spec.withRateLimit(limit) : spec;
      return dice.nextBoolean()
          ? spec
          : spec.withAttempts(3).withRetryBackoff(ofMillis(1), ofMillis(9));
    }

    private void receive(Note note, Context<Note> context) throws IOException {
      switch (dice.nextInt(6)) {
        case 0 -> context.stash();
        case 1 -> {
          context.unstashAll();
          finish(note);
        }
        case 2 -> context.await(answerSoon(), answer -> finish(note));
        case 3 -> {
          sim.spend(ofMillis(dice.nextInt(5)));
          finish(note);
        }
        default -> finish(note);
      }
    }

    private CompletableFuture<String> answerSoon() {
      Duration delay = ofMillis(dice.nextInt(10));
      sent++;
      return oracle.ask(
          (Reply<String> reply) ->
              context -> {
                sim.spend(delay);
                reply.complete("done");
              },
          ofMillis(8));
    }

    private void finish(Note note) throws IOException {
      story.add(note.number + " at " + sim.elapsed());
      if (dice.nextInt(8) == 0) {
        throw new IOException();
      } else if (note.reply != null) {
        note.reply.complete("done");
      } else if (note.hops > 0) {
        anyone().tell(new Note(++sent, note.hops - 1, null));
      }
    }

    private ActorRef<Note> anyone() {
      return targets.get(dice.nextInt(targets.size()));
    }

    List<String> play() throws InterruptedException {
      for (int move = 0; move < 60; move++) {
        switch (dice.nextInt(12)) {
          case 0 -> sim.advance(ofMillis(dice.nextInt(40)));
          case 1 -> sim.crash(targets.get(1 + 2 * dice.nextInt(4)), new IOException());
          case 2 -> {
            int number = ++sent;
            asks.add(anyone().ask((Reply<String> r) -> new Note(number, 0, r), ofMillis(50)));
          }
          case 3 -> IntStream.range(0, dice.nextInt(9)).forEach(i -> sim.step());
          case 4 -> {
            if (sim.system().awaitIdle(ofMillis(100))) {
              assertBalanced();
            }
          }
          case 5 -> publish();
          default -> {
            if (anyone().offer(new Note(-move, 3, null), ofMillis(100)) == SendResult.ACCEPTED) {
              sent++;
            }
          }
        }
      }
      if (dice.nextBoolean()) {
        sim.system().shutdown(ofMillis(dice.nextInt(30)));
      }
      sim.close();
      assertBalanced();
      assertTrue(asks.stream().allMatch(CompletableFuture::isDone));
      return story;
    }

    /** An actor publishes, since the test would wait for good on a subscriber that stays full. */
    private void publish() {
      sent++;
      publisher.tell(context -> topic.publish(new Note(0, 0, null)));
    }

    private void assertBalanced() {
      Totals totals = sim.system().totals();
      assertEquals(
          sent, totals.handled() + totals.failed() + totals.deadLettered(), totals::toString);
    }
  }
}
