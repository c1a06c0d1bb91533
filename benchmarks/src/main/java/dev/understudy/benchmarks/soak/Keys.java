package dev.understudy.benchmarks.soak;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.benchmarks.workload.Crash;
import dev.understudy.pool.Keyed;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Keyed actors that are passivated, stopped and crashed while they send to each other. */
final class Keys {
  private static final int KEYS = 8;

  private final Scene scene;
  private final boolean awaitsAtStart;
  private final AtomicIntegerArray instances = new AtomicIntegerArray(KEYS);
  private @Nullable Keyed<Integer, Parcel> group; // set before the first message

  private Keys(Scene scene) {
    this.scene = scene;
    this.awaitsAtStart = scene.random.nextBoolean();
  }

  static Act setUp(Scene scene) {
    return new Keys(scene).build();
  }

  private Act build() {
    long settings = scene.random.nextLong();
    Keyed.Builder<Integer, Parcel> builder =
        Keyed.<Integer, Parcel>fromSpecs(
            "keys",
            key ->
                Desk.vary(
                    ActorSpec.of(() -> new Holder(key)), new SplittableRandom(settings + key)));
    if (scene.random.nextBoolean()) {
      builder = builder.idleTimeout(Duration.ofNanos(200_000));
    }
    if (scene.random.nextBoolean()) {
      builder = builder.maxActive(scene.random.nextInt(1, KEYS));
    }
    Keyed<Integer, Parcel> keys = builder.build(scene.system);
    group = keys;
    scene.mayStop(keys::stop);
    scene.repairAtTheEnd(() -> IntStream.range(0, KEYS).forEach(key -> expectInstances(key, 0)));
    List<Desk> desks =
        IntStream.range(0, KEYS)
            .mapToObj(key -> new Desk(scene, "key " + key, keys.ref(key), true))
            .toList();
    return (context, random) -> {
      if (random.nextInt(20) == 0) {
        keys.ref(random.nextInt(KEYS)).stop();
      }
      Plan.oneOf(random, desks).visit(context, random);
    };
  }

  private void expectInstances(int key, int expected) {
    scene.expect("the count of key " + key + "'s instances", expected, instances.get(key));
  }

  private final class Holder implements Actor<Parcel> {
    private final int key;
    private boolean ready;

    Holder(int key) {
      this.key = key;
    }

    @Override
    public void onStart(Context<Parcel> context) {
      instances.incrementAndGet(key);
      expectInstances(key, 1);
      if (ThreadLocalRandom.current().nextInt(200) == 0) {
        throw new Crash();
      } else if (awaitsAtStart) {
        context.await(CompletableFuture.supplyAsync(() -> true, scene.foreign), up -> ready = up);
      } else {
        ready = true;
      }
    }

    @Override
    public void receive(Parcel parcel, Context<Parcel> context) {
      scene.expect("whether key " + key + " had started", true, ready);
      Desk.begin(parcel);
      Desk.crashIfDue(parcel);
      if (parcel.hops > 1) {
        checkNotNull(group)
            .ref(ThreadLocalRandom.current().nextInt(KEYS))
            .tell(scene.post.parcel());
      }
      Desk.finish(parcel);
    }

    @Override
    public void onStop(Context<Parcel> context, Exit exit) {
      instances.decrementAndGet(key);
    }
  }
}
