package dev.understudy.testkit.everyday;

import static java.time.Duration.ZERO;
import static java.time.Duration.ofMillis;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.RateLimit;
import dev.understudy.actor.Reply;
import dev.understudy.actor.Totals;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.SimulatedTest;
import dev.understudy.testkit.Simulation;
import dev.understudy.testkit.TestKit;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * Random actors and pools that batch, await, stash, retry and share a rate limit, closed in
 * mid-flight. Every message must have one end, and every ask an outcome.
 */
class MixedLedgerTest {
  private static final int MESSAGES = 300;

  private record Letter(int id, Reply<Integer> reply) {}

  /** One run. The same plan serves virtual time and real threads. */
  private static final class Run implements Listener {
    private static final Letter TICK = new Letter(-1, null);

    private final AtomicIntegerArray ends = new AtomicIntegerArray(MESSAGES);
    private final Queue<Throwable> surprises = new ConcurrentLinkedQueue<>();
    private final List<CompletableFuture<Integer>> asks = new ArrayList<>();
    private final List<ActorRef<Letter>> targets = new ArrayList<>();
    private final TestKit kit;
    private final Random random;
    private final Executor stages;

    Run(TestKit kit, long seed, Executor stages, List<Lane> lanes) {
      this.kit = kit;
      this.random = new Random(seed * 7_919);
      this.stages = stages;
      kit.allowFailures();
      kit.allowDeadLetters();
      kit.system().addListener(this);
      Policy policy = random.nextInt(3) == 0 ? Policy.oneForAll() : Policy.oneForOne();
      Supervisor app = Supervisor.create(kit.system(), "app", policy.withUnlimitedRestarts());
      RateLimit limit = RateLimit.of(1 + random.nextInt(20), ofMillis(1));
      for (int i = 0; i < 3; i++) {
        ActorSpec<Letter> spec = spec("a" + i, limit).withLane(pick(lanes));
        List<Routing<Object>> routings = List.of(Routing.balanced(), Routing.roundRobin());
        targets.add(
            random.nextBoolean() ? app.spawn(spec) : Pool.create(app, spec, 3, pick(routings)));
      }
    }

    private <T> T pick(List<T> choices) {
      return choices.get(random.nextInt(choices.size()));
    }

    private ActorSpec<Letter> spec(String name, RateLimit limit) {
      ActorSpec<Letter> spec =
          random.nextBoolean()
              ? ActorSpec.batching(
                  name, 1 + random.nextInt(8), ofMillis(random.nextInt(3)), () -> this::act)
              : ActorSpec.of(name, () -> (letter, context) -> act(List.of(letter), context));
      spec =
          spec.withCapacity(1 + random.nextInt(20))
              .withOverflow(pick(List.of(Overflow.values())))
              .withAttempts(1 + random.nextInt(3));
      spec = random.nextBoolean() ? spec.withRetryBackoff(ZERO, ofMillis(2)) : spec;
      return random.nextBoolean() ? spec.withRateLimit(limit) : spec;
    }

    private void act(List<Letter> letters, Context<Letter> context) throws IOException {
      assertFalse(letters.isEmpty());
      switch (random.nextInt(16)) {
        case 0 -> throw new IOException();
        case 1, 2, 3 ->
            context.await(CompletableFuture.runAsync(() -> {}, stages), x -> act(letters, context));
        case 4 -> context.await(CompletableFuture.failedStage(new IOException()), x -> {});
        case 5, 6 -> stash(context);
        case 7 -> {
          stash(context);
          context.await(CompletableFuture.runAsync(() -> {}, stages), x -> context.unstashAll());
        }
        case 8 -> {
          stash(context);
          throw new IOException();
        }
        default -> {
          if (random.nextInt(40) == 0) {
            context.whenIdle(ofMillis(1), TICK);
          } else if (random.nextInt(4) == 0) {
            context.unstashAll();
          }
          letters.forEach(this::end);
          letters.stream().filter(each -> each.reply != null).forEach(e -> e.reply.complete(e.id));
        }
      }
    }

    private static void stash(Context<Letter> context) throws IOException {
      try {
        context.stash();
      } catch (IllegalStateException full) {
        throw new IOException(full);
      }
    }

    private void end(Object message) {
      if (message instanceof Letter letter && letter.id >= 0) {
        ends.incrementAndGet(letter.id);
      }
    }

    @Override
    public void onFailure(Failure failure) {
      if (!(failure.cause() instanceof IOException
          || failure.cause() instanceof CancellationException)) {
        surprises.add(failure.cause());
      }
      if (!failure.willRetry()) {
        failure.message().ifPresent(this::end);
      }
    }

    @Override
    public void onDeadLetter(DeadLetter letter) {
      end(letter.message());
    }

    void play(Runnable pause) {
      int closeAt = MESSAGES - random.nextInt(20);
      for (int i = 0; i < MESSAGES; i++) {
        int id = i;
        if (id == closeAt) {
          pick(targets).stop(ofMillis(random.nextInt(3)));
        }
        if (random.nextInt(4) == 0) {
          asks.add(pick(targets).ask(reply -> new Letter(id, reply), Cast.HOUR));
        } else {
          pick(targets).tell(new Letter(id, null));
        }
        if (random.nextInt(10) == 0) {
          pause.run();
        }
      }
      if (random.nextBoolean()) {
        kit.system().close();
      } else {
        kit.system().shutdown(ofMillis(random.nextInt(3)));
      }
      kit.close();
      check();
    }

    private void check() {
      assertEquals(List.of(), List.copyOf(surprises));
      assertEquals(
          List.of(), IntStream.range(0, MESSAGES).filter(id -> ends.get(id) != 1).boxed().toList());
      Totals totals = kit.system().totals();
      assertEquals(MESSAGES, totals.handled() + totals.failed() + totals.deadLettered());
      assertTrue(asks.stream().allMatch(CompletableFuture::isDone));
    }
  }

  @SimulatedTest(seeds = 100)
  void inVirtualTime(Simulation sim) {
    new Run(sim, sim.seed(), sim.executor(), List.of(Lane.shared()))
        .play(() -> sim.advance(ofMillis(1)));
  }

  @Test
  void onEveryLane() {
    ExecutorService foreign = Executors.newFixedThreadPool(2);
    IntStream.range(0, 2).forEach(i -> foreign.execute(() -> {}));
    List<Lane> lanes =
        List.of(
            Lane.shared(),
            Lane.blocking(),
            Lane.compute(),
            Lane.dedicated(),
            Lane.pinned(2),
            Lane.of(foreign));
    try {
      for (int seed = 0; seed < Integer.getInteger("understudy.seeds", 30); seed++) {
        try (TestKit kit = TestKit.threaded(builder -> builder.stallDetection(false))) {
          new Run(kit, seed, foreign, lanes).play(Thread::yield);
        }
      }
    } finally {
      foreign.shutdown();
    }
  }
}
