package dev.understudy.benchmarks.soak;

import com.google.common.collect.Sets;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.benchmarks.workload.Crash;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/**
 * What an episode's seed decides. A rough episode mixes tiny mailboxes, every lane, group restarts
 * and blocking; a smooth one keeps the defaults, and races the hot paths at full speed.
 *
 * @param seed the one that {@code --seed} takes
 * @param deadlines whether stops may have deadlines, which could hide a hang
 * @param shapes what the handlers do beside forwarding and crashing
 */
record Plan(long seed, boolean rough, boolean deadlines, Set<Shape> shapes) {
  /** Short, so that an episode gets through many waits that only patience can end. */
  static final Duration PATIENCE = Duration.ofMillis(2);

  /** Likewise for a worker that blocks outside a blocking section, and has to be replaced. */
  private static final Duration STALL = Duration.ofMillis(10);

  /** A third of the plans have no shape, which leaves them the full speed. */
  static Plan of(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    boolean rough = random.nextInt(5) < 2;
    boolean deadlines = random.nextBoolean();
    Set<Shape> shapes = EnumSet.noneOf(Shape.class);
    for (int i = random.nextInt(3) == 0 ? 0 : random.nextInt(1, 5); i > 0; i--) {
      shapes.add(oneOf(random, List.of(Shape.values())));
    }
    return new Plan(seed, rough, deadlines, shapes);
  }

  Plan withShapes(Set<Shape> chosen) {
    return new Plan(seed, rough, deadlines, Sets.immutableEnumSet(chosen));
  }

  ActorSystem.Builder system(SplittableRandom random) {
    ActorSystem.Builder builder = ActorSystem.builder().patience(PATIENCE);
    if (!shapes.isEmpty()) {
      builder.stallThreshold(Lane.shared(), STALL);
    }
    return rough
        ? builder
            .threads(oneOf(random, List.of(1, 2, 4, 64)))
            .hardLimit(oneOf(random, List.of(2_000, 100_000)))
            .maxBlockingThreads(oneOf(random, List.of(2, 256, 256)))
        : builder.hardLimit(100_000);
  }

  Policy policy(SplittableRandom random) {
    if (!rough) {
      return Policy.oneForOne().withUnlimitedRestarts();
    }
    Policy policy =
        oneOf(random, List.of(Policy.oneForOne(), Policy.oneForAll(), Policy.restForOne()));
    Policy tireless = policy.withUnlimitedRestarts();
    return oneOf(
        random,
        List.of(
            tireless,
            tireless.withBackoff(Duration.ofNanos(20_000), Duration.ofNanos(200_000)),
            tireless.on(Crash.class, Directive.RESUME),
            tireless.on(Crash.class, Directive.ESCALATE),
            policy.withMaxRestarts(3, Duration.ofSeconds(1))));
  }

  ActorSpec<Object> settings(ActorSpec<Object> spec, SplittableRandom random) {
    if (!rough) {
      return spec;
    }
    List<Lane> others = List.of(Lane.blocking(), Lane.compute(), Lane.dedicated(), Lane.pinned(1));
    return spec.withCapacity(oneOf(random, List.of(1, 4, 64, 1024)))
        .withOverflow(
            random.nextInt(3) > 0
                ? Overflow.BACKPRESSURE
                : oneOf(random, List.of(Overflow.values())))
        .withLane(random.nextInt(4) > 0 ? Lane.shared() : oneOf(random, others))
        .withAttempts(oneOf(random, List.of(1, 1, 3)));
  }

  Parcel.Errand errand(SplittableRandom random) {
    int draw = random.nextInt(10_000);
    if (draw < 200) {
      return draw < 150 ? Parcel.Errand.CRASH : Parcel.Errand.STUMBLE;
    }
    if (draw < 210) {
      return Parcel.Errand.INTERRUPT;
    }
    if (draw >= 10_000 - (rough ? 100 : 10) && !shapes.isEmpty()) {
      return Parcel.Errand.ACT;
    }
    if (!rough || draw >= 300) {
      return Parcel.Errand.NONE;
    }
    if (draw < 215) {
      return Parcel.Errand.BURST;
    }
    return draw < 260 ? Parcel.Errand.BLOCK : Parcel.Errand.CONSULT;
  }

  static <T> T oneOf(SplittableRandom random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
