package dev.understudy.benchmarks.soak;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.BatchActor;
import dev.understudy.actor.Context;
import dev.understudy.benchmarks.workload.Crash;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;

/** Helpers that hold messages back: in a batch, across an await, or in a stash. */
final class Holding {
  private static final Duration TICK = Duration.ofNanos(500_000);

  private Holding() {}

  static Act batches(Scene scene) {
    int size = Plan.oneOf(scene.random, List.of(1, 3, 50));
    Duration linger = Duration.ofNanos(Plan.oneOf(scene.random, List.of(0, 100_000, 2_000_000)));
    BatchActor<Parcel> handler =
        (batch, context) -> {
          scene.expect(
              "a batch of " + batch.size(), true, !batch.isEmpty() && batch.size() <= size);
          batch.forEach(Desk::begin);
          batch.forEach(Desk::crashIfDue);
          batch.forEach(Desk::finish);
          batch.clear();
        };
    return open(
        scene, Desk.vary(ActorSpec.batching("batches", size, linger, () -> handler), scene.random));
  }

  static Act awaits(Scene scene) {
    Pool<Parcel> source = scene.clerks("awaited", 1);
    return open(
        scene, Desk.vary(ActorSpec.of("awaits", () -> new Waiter(scene, source)), scene.random));
  }

  /** One attempt only: a message that found the stash full would be retried ahead of the stash. */
  static Act stashes(Scene scene) {
    return open(
        scene, Desk.vary(ActorSpec.of("stashes", Stasher::new), scene.random).withAttempts(1));
  }

  /** Runs the helper in a pool, or beside a sibling whose crashes restart it in mid-flight. */
  private static Act open(Scene scene, ActorSpec<? super Parcel> spec) {
    String name = spec.name().orElseThrow();
    if (scene.random.nextInt(3) == 0) {
      Routing<Object> routing =
          scene.random.nextBoolean() ? Routing.balanced() : Routing.roundRobin();
      ActorRef<? super Parcel> pool = Pool.create(scene.system, spec, 3, routing);
      scene.mayStop(pool::stop);
      return new Desk(scene, name, pool, false)::visit;
    }
    Policy policy = Policy.oneForAll().withUnlimitedRestarts();
    Supervisor pair =
        Supervisor.create(
            scene.system,
            name,
            scene.random.nextInt(4) == 0 ? policy.on(Crash.class, Directive.RESUME) : policy);
    ActorRef<? super Parcel> helper = pair.spawn(spec);
    ActorRef<Parcel> sibling = pair.spawn(Clerk.spec("sibling", scene.random));
    scene.mayStop(helper::stop);
    Desk desk = new Desk(scene, name, helper, true);
    return (context, random) -> {
      if (random.nextInt(10) == 0) {
        sibling.tell(scene.post.chore(Holding::crash));
      }
      desk.visit(context, random);
    };
  }

  private static void crash() {
    throw new Crash();
  }

  /** Awaits once for each of a parcel's hops, and once more. */
  private static final class Waiter implements Actor<Parcel> {
    private final Scene scene;
    private final Pool<Parcel> source;
    private int begun;

    Waiter(Scene scene, Pool<Parcel> source) {
      this.scene = scene;
      this.source = source;
    }

    @Override
    public void receive(Parcel parcel, Context<Parcel> context) {
      Desk.begin(parcel);
      await(parcel, ++begun, parcel.hops, context);
    }

    private void await(Parcel parcel, int turn, int more, Context<Parcel> context) {
      context.await(
          stage(turn),
          answer -> {
            scene.expect("an awaited stage", turn, answer);
            scene.expect("the count of messages begun during an await", turn, begun);
            if (more > 0) {
              await(parcel, turn, more - 1, context);
            } else {
              Desk.crashIfDue(parcel);
              Desk.finish(parcel);
            }
          });
    }

    private CompletableFuture<Integer> stage(int answer) {
      int draw = ThreadLocalRandom.current().nextInt(100);
      if (draw == 0) {
        return CompletableFuture.failedFuture(new Crash());
      } else if (draw < 50) {
        return CompletableFuture.completedFuture(answer);
      } else if (draw < 70) {
        return CompletableFuture.supplyAsync(() -> answer, scene.foreign);
      }
      return source.ask(reply -> scene.post.chore(() -> reply.complete(answer)), Outbox.FOREVER);
    }
  }

  /** Stashes everything between every other pair of ticks. */
  private static final class Stasher implements Actor<Object> {
    private boolean locked;

    @Override
    public void onStart(Context<Object> context) {
      context.every(TICK, TICK);
    }

    @Override
    public void receive(Object message, Context<Object> context) {
      if (!(message instanceof Parcel parcel)) {
        locked = !locked;
        if (!locked) {
          context.unstashAll();
        }
      } else if (locked) {
        context.stash();
      } else {
        Desk.begin(parcel);
        Desk.crashIfDue(parcel);
        Desk.finish(parcel);
      }
    }
  }
}
