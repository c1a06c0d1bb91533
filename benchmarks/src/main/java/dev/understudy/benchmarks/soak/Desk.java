package dev.understudy.benchmarks.soak;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Lane;
import dev.understudy.actor.RateLimit;
import dev.understudy.benchmarks.workload.Crash;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A helper under test, as the couriers see it. Each has a route of its own to it, so that order is
 * checked. Safe for any handler.
 */
final class Desk {
  private static final int MOST_PARCELS = 24;

  private final Scene scene;
  private final String name;
  private final ActorRef<? super Parcel> ref;
  private final boolean ordered;
  private final Map<String, Route> routes = new ConcurrentHashMap<>();

  Desk(Scene scene, String name, ActorRef<? super Parcel> ref, boolean ordered) {
    this.scene = scene;
    this.name = name;
    this.ref = ref;
    this.ordered = ordered;
  }

  /** Draws a mailbox, a lane, retries and a rate limit for a helper. */
  static <M> ActorSpec<M> vary(ActorSpec<M> spec, SplittableRandom random) {
    ActorSpec<M> varied =
        spec.withCapacity(Plan.oneOf(random, List.of(1, 4, 64, 1024)))
            .withLane(Plan.oneOf(random, List.of(Lane.shared(), Lane.shared(), Lane.blocking())))
            .withAttempts(Plan.oneOf(random, List.of(1, 3)));
    if (random.nextInt(3) == 0) {
      varied = varied.withRetryBackoff(Duration.ofNanos(20_000), Duration.ofNanos(200_000));
    }
    return random.nextInt(4) == 0
        ? varied.withRateLimit(RateLimit.of(20, Duration.ofMillis(1)))
        : varied;
  }

  /** Tells a few parcels, of which some crash, and now and then asks and waits for the answer. */
  void visit(Context<?> sender, SplittableRandom random) {
    Route route =
        routes.computeIfAbsent(
            sender.self().path(),
            path ->
                ordered
                    ? scene.ledger.route(path + " to " + name)
                    : scene.ledger.unorderedRoute(path + " to " + name));
    for (int i = random.nextInt(MOST_PARCELS); i > 0 && !route.isUsedUp(); i--) {
      ref.tell(new Parcel(route, errand(random), random.nextInt(3)));
    }
    if (random.nextInt(4) == 0 && !route.isUsedUp()) {
      Parcel question = new Parcel(route, errand(random), 0);
      CompletableFuture<Parcel> answer =
          scene.follow("an ask of " + name, ref.ask(question::answeredAt, Outbox.FOREVER));
      if (random.nextInt(4) == 0) {
        scene.expect("an ask of " + name, question, answer.join());
      }
    }
  }

  private static Parcel.Errand errand(SplittableRandom random) {
    return switch (random.nextInt(60)) {
      case 0 -> Parcel.Errand.CRASH;
      case 1 -> Parcel.Errand.STUMBLE;
      default -> Parcel.Errand.NONE;
    };
  }

  /** Notes an attempt. A batch's retry repeats several parcels, so only the first has an order. */
  static void begin(Parcel parcel) {
    if (parcel.attempts++ == 0) {
      parcel.route.arrive(parcel.number, false);
    }
  }

  static void crashIfDue(Parcel parcel) {
    if (parcel.errand == Parcel.Errand.CRASH
        || (parcel.errand == Parcel.Errand.STUMBLE && parcel.attempts == 1)) {
      throw new Crash();
    }
  }

  static void finish(Parcel parcel) {
    if (parcel.reply != null) {
      parcel.reply.complete(parcel);
    }
    parcel.settle(Ledger.Outcome.HANDLED);
  }
}
