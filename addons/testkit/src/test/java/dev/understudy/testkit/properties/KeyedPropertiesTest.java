package dev.understudy.testkit.properties;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Totals;
import dev.understudy.pool.Keyed;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Actors.Step;
import dev.understudy.testkit.Simulation;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Random programs on a keyed group, in random orders of turns, closed at a random moment. */
class KeyedPropertiesTest {
  private static final int SEEDS = Integer.getInteger("keyed.seeds", 200);
  private static final int KEYS = 5;

  @Test
  void eachMessageHasOneEndAndEachKeyOneInstance() {
    Simulation.forSeeds(SEEDS, sim -> new Run(sim).play());
  }

  private static final class Run {
    private final Simulation sim;
    private final Random random;
    private final boolean isRough;
    private final Supervisor app;
    private final ActorRef<Step> sibling;
    private final Keyed<Integer, Step> keys;
    private final Set<Integer> living = new HashSet<>();
    private final Map<List<Integer>, Long> lastSeen = new HashMap<>();
    private final List<String> faults = new ArrayList<>();
    private final List<CompletableFuture<?>> asks = new ArrayList<>();
    private long sent;

    Run(Simulation sim) {
      this.sim = sim;
      random = new Random(sim.seed() * 0x9E3779B97F4A7C15L);
      isRough = random.nextBoolean();
      sim.allowFailures();
      sim.allowDeadLetters();
      app = Supervisor.create(sim.system(), "app", Policy.oneForAll().withUnlimitedRestarts());
      int capacity = 1 + random.nextInt(4);
      Policy policy = Policy.oneForOne().withMaxRestarts(isRough ? 1 : 1_000, ofSeconds(1));
      Keyed.Builder<Integer, Step> builder =
          Keyed.builder("keys", this::actorFor)
              .configure(spec -> spec.withCapacity(capacity))
              .policy(
                  random.nextBoolean() ? policy : policy.withBackoff(ofMillis(1), ofMillis(50)));
      if (random.nextBoolean()) {
        builder.maxActive(1 + random.nextInt(3));
      }
      if (random.nextBoolean()) {
        builder.idleTimeout(ofMillis(random.nextInt(20)));
      }
      keys = builder.build(app);
      sibling = app.spawn(ActorSpec.of(() -> Step::run));
    }

    void play() {
      for (int moves = random.nextInt(60); moves > 0; moves--) {
        move();
      }
      if (isRough && random.nextBoolean()) {
        sim.system().shutdown(ofMillis(random.nextInt(30)));
      }
      sim.close();
      Totals totals = sim.system().totals();
      assertEquals(List.of(), faults);
      assertEquals(Set.of(), living);
      assertEquals(0, keys.active());
      assertEquals(sent, totals.handled() + totals.failed() + totals.deadLettered());
      assertTrue(asks.stream().allMatch(CompletableFuture::isDone));
      if (!isRough) {
        assertEquals(0, totals.deadLettered());
      }
    }

    private void move() {
      switch (random.nextInt(12)) {
        case 0 -> sim.advance(ofMillis(random.nextInt(30)));
        case 1, 2, 3 -> IntStream.range(0, random.nextInt(8)).forEach(i -> sim.step());
        case 4 -> keys.ref(random.nextInt(KEYS)).stop();
        case 5 -> tellSibling(context -> send(-2, 2));
        case 6 -> {
          if (isRough) {
            tellSibling(context -> fail());
          }
        }
        default -> send(-1, 4);
      }
    }

    private void tellSibling(Step step) {
      sent++;
      sibling.tell(step);
    }

    private void send(int from, int depth) {
      int to = random.nextInt(KEYS);
      keys.ref(to).tell(message(from, to, depth));
    }

    private Step message(int from, int to, int depth) {
      long number = ++sent;
      return context -> {
        Long before = lastSeen.put(List.of(from, to), number);
        if (before != null && before >= number) {
          faults.add(number + " came after " + before);
        }
        if (depth > 0) {
          act(to, depth - 1, context);
        }
      };
    }

    private void act(int key, int depth, Context<Step> context) throws IOException {
      switch (random.nextInt(10)) {
        case 0 -> fail();
        case 1 -> context.self().stop();
        case 2 -> context.await(later(), value -> send(key, depth));
        case 3 -> {
          sent++;
          asks.add(
              keys.ref(random.nextInt(KEYS)).ask(reply -> other -> reply.complete(1), ofHours(1)));
        }
        default -> IntStream.range(0, random.nextInt(4)).forEach(i -> send(key, depth));
      }
    }

    private CompletableFuture<Integer> later() {
      return CompletableFuture.supplyAsync(() -> 1, sim.executor());
    }

    private Actor<Step> actorFor(int key) throws IOException {
      if (isRough && random.nextInt(6) == 0) {
        fail();
      }
      if (!living.add(key)) {
        faults.add("a second instance of " + key);
      }
      return new Actor<>() {
        @Override
        public void receive(Step step, Context<Step> context) throws Exception {
          step.run(context);
        }

        @Override
        public void onStop(Context<Step> context, Exit exit) {
          living.remove(key);
        }
      };
    }

    private static void fail() throws IOException {
      throw new IOException("by chance");
    }
  }
}
