package dev.understudy.benchmarks.soak;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Reply;
import dev.understudy.benchmarks.workload.Crash;
import dev.understudy.pool.Pool;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/** Asks whose answers take a longer way than from the asked actor straight to the asker. */
final class Questions {
  private static final int CLERKS = 3;
  private static final long LONGEST_PIPE_NANOS = 500_000;

  private Questions() {}

  static Act forwarded(Scene scene) {
    Pool<Parcel> desk = scene.clerks("desk", 1);
    Pool<Parcel> office = scene.clerks("office", 1);
    return (context, random) -> {
      Runnable report = scene.post.report(context.self(), random);
      int answer = random.nextInt();
      CompletableFuture<Integer> asked =
          desk.ask(
              reply -> scene.post.chore(() -> forward(scene.post, office, report, reply, answer)),
              Outbox.FOREVER);
      scene.expect("a forwarded reply", answer, scene.follow("a forwarded reply", asked).join());
    };
  }

  /** The reply queues behind a report, on which the office may be paused. */
  private static void forward(
      Post post, ActorRef<Parcel> office, Runnable report, Reply<Integer> reply, int answer) {
    office.tell(post.chore(report));
    if (!office.tell(post.chore(() -> reply.complete(answer)))) {
      reply.fail(new Crash());
    }
  }

  static Act scattered(Scene scene) {
    Pool<Parcel> panel = scene.clerks("panel", CLERKS);
    return (context, random) -> {
      Runnable report = scene.post.report(context.self(), random);
      for (int i = random.nextInt(2 * CLERKS); i > 0; i--) {
        panel.tell(scene.post.chore(report));
      }
      int answer = random.nextInt();
      Function<Reply<Integer>, Parcel> request = request(scene, report, answer);
      if (random.nextBoolean()) {
        for (int each : scene.follow("askAll", panel.askAll(request, Outbox.FOREVER)).join()) {
          scene.expect("askAll", answer, each);
        }
      } else {
        scene.expect(
            "askFirst",
            answer,
            scene.follow("askFirst", panel.askFirst(request, Outbox.FOREVER)).join());
      }
    };
  }

  static Act piped(Scene scene) {
    Pool<Parcel> source = scene.clerks("source", 1);
    return (context, random) -> {
      CompletableFuture<?> stage;
      if (random.nextBoolean()) {
        Runnable report = scene.post.report(context.self(), random);
        stage = source.ask(request(scene, report, 0), Outbox.FOREVER);
      } else {
        long nanos = random.nextLong(LONGEST_PIPE_NANOS);
        stage = CompletableFuture.runAsync(() -> LockSupport.parkNanos(nanos), scene.foreign);
      }
      Parcel outcome = scene.post.outcome();
      context.pipe(
          stage.handle((value, failure) -> outcome), (parcel, failure) -> checkNotNull(parcel));
    };
  }

  static Act chained(Scene scene) {
    Pool<Parcel> links = scene.clerks("links", CLERKS);
    return (context, random) -> {
      Runnable report = scene.post.report(context.self(), random);
      int first = random.nextInt(1_000);
      CompletableFuture<Integer> chain =
          links
              .ask(request(scene, report, first), Outbox.FOREVER)
              .thenCompose(next -> links.ask(request(scene, report, next + 1), Outbox.FOREVER))
              .thenApplyAsync(next -> next + 1)
              .whenComplete((last, failure) -> report.run());
      CompletableFuture<Integer> followed = scene.follow("a chain of asks", chain);
      if (random.nextBoolean()) {
        scene.expect("a chain of asks", first + 2, followed.join());
      }
    };
  }

  private static Function<Reply<Integer>, Parcel> request(
      Scene scene, Runnable report, int answer) {
    return reply ->
        scene.post.chore(
            () -> {
              report.run();
              reply.complete(answer);
            });
  }
}
