package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.actor.Puppet.Step;
import dev.understudy.actor.Stage.Errand;
import dev.understudy.blocking.Blocking;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.tree.Nodes;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Actors on every lane do all that they can to each other, at random, until the system ends. */
class ChaosTest {
  @RegisterExtension final Stage stage = new Stage();
  private final List<Puppet> actors = new CopyOnWriteArrayList<>();
  private final Queue<CompletableFuture<Object>> asks = new ConcurrentLinkedQueue<>();
  private final AtomicInteger names = new AtomicInteger();
  private final AtomicInteger fuel = new AtomicInteger(1_500);
  private final List<Lane> lanes = LanesTest.lanes().toList();

  private static int below(int bound) {
    return ThreadLocalRandom.current().nextInt(bound);
  }

  private Puppet anybody() {
    return actors.get(below(actors.size()));
  }

  private ActorSpec<Object> anyhow(ActorSpec<Object> spec) {
    return spec.withCapacity(1 + below(3))
        .withOverflow(List.of(Overflow.values()).get(Math.max(0, below(8) - 5)))
        .withAttempts(1 + below(2))
        .withLane(lanes.get(Math.max(0, below(lanes.size() + 3) - 3)));
  }

  private CompletableFuture<Object> ask() {
    CompletableFuture<Object> ask =
        anybody()
            .askTo(
                reply ->
                    context -> {
                      act(context);
                      reply.complete(1);
                    });
    asks.add(ask);
    return ask;
  }

  private void act(Context<Object> context) throws Exception {
    if (fuel.decrementAndGet() < 0) {
      return;
    }
    Step next = this::act;
    switch (below(12)) {
      case 0 -> ask().exceptionally(failure -> 0).join();
      case 1 -> ask().cancel(false);
      case 2 -> throw new IOException();
      case 3 -> context.after(Duration.ofNanos(below(100_000)), next);
      case 4 -> context.watch(anybody().ref, exit -> next);
      case 5 -> {
        context.pipe(ask(), (value, failure) -> next);
        stage.countSent(1);
      }
      case 6 -> Blocking.run(() -> anybody().offer(next, Duration.ofNanos(50_000)));
      case 7 -> seldom(context);
      default -> anybody().tellAll(List.of(next, next));
    }
  }

  private void seldom(Context<Object> context) {
    switch (below(30)) {
      case 0 -> anybody().tellAll(upTo(1_100));
      case 1 -> anybody().ref.stop();
      case 2 -> anybody().ref.stop(Duration.ZERO);
      case 3, 4, 5 ->
          actors.add(new Puppet(stage, context, "c" + names.incrementAndGet(), this::anyhow));
      default -> asks.add(anybody().ask(Duration.ofNanos(below(50_000))));
    }
  }

  @RepeatedTest(21)
  void nothingHangsAndEveryMessageAndFutureMeetsOneEnd(RepetitionInfo info) throws Exception {
    int round = info.getCurrentRepetition();
    stage.build(builder -> builder.threads(1 + round % 3).maxBlockingThreads(2 + round % 7));
    for (int i = 0; i < 8; i++) {
      actors.add(Keeper.spawn(stage, "k" + i, i % 2 == 0, this::anyhow));
    }
    Callable<Boolean> drive =
        () -> {
          while (fuel.decrementAndGet() > 300) {
            anybody().run(this::act);
          }
          return true;
        };
    for (Errand<Boolean> driver : List.of(Errand.start(drive), Errand.start(drive))) {
      awaitOrShowTree(driver);
    }
    Nodes.behind(stage.system()).stop(round % 2 == 0 ? HOUR : Duration.ZERO);
    awaitOrShowTree(Nodes.behind(stage.system()).termination());
    Rig.until(() -> asks.stream().allMatch(CompletableFuture::isDone));
    assertTrue(actors.stream().allMatch(actor -> actor.ref.termination().isDone()));
    // A timer's message counts as sent once it is a dead letter. Every pipe is counted already.
    stage.countSent(
        stage.events.deadLetters().stream()
            .filter(letter -> letter.wasPending() && letter.message() instanceof Step)
            .count());
  }

  private void awaitOrShowTree(Future<?> future) {
    assertDoesNotThrow(() -> resultOf(future), () -> stage.system().snapshot().toString());
  }
}
