package dev.understudy.benchmarks.scaling;

import static dev.understudy.benchmarks.scaling.Scene.CRASH;
import static dev.understudy.benchmarks.scaling.Scene.NOTHING;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Lane;
import dev.understudy.benchmarks.scaling.Scene.Cost;
import dev.understudy.benchmarks.scaling.Scene.Step;
import dev.understudy.channel.Channel;
import dev.understudy.channel.Select;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** Sends and pauses. Each method sets its scene and returns the cost of one. */
final class Sends {
  private static final int MESSAGES = 2_000;

  private Sends() {}

  /** A message moves one stage on in a pipeline whose every stage is paused. */
  static Cost hopInFullPipeline(Scene scene, int stages) throws InterruptedException {
    int rounds = 10;
    Semaphore mayFinish = new Semaphore(0);
    Semaphore finished = new Semaphore(0);
    Actor<String> sink =
        (item, context) -> {
          mayFinish.acquire();
          finished.release();
        };
    ActorRef<String> head =
        scene.system.spawn(ActorSpec.of(() -> sink).withCapacity(1).withLane(Lane.blocking()));
    for (int i = 0; i < stages; i++) {
      ActorRef<String> next = head;
      next.tell("pauses the stage");
      next.tell("fills its mailbox");
      head =
          scene.system.spawn(
              ActorSpec.<String>of(() -> (item, context) -> next.tell(item)).withCapacity(1));
    }
    ActorRef<String> first = head;
    return scene.measure(
        2 * rounds * stages,
        () -> {
          for (int i = 0; i < rounds; i++) {
            mayFinish.release(2);
            first.tell("item");
            first.tell("item");
            Scene.await(finished, 2);
          }
        });
  }

  /**
   * An actor feeds a balanced pool whose workers share one thread, and pauses whenever it is full.
   */
  static Cost toFullPool(Scene scene, int workers) throws InterruptedException {
    ActorSpec<Step> worker = scene.actor().withCapacity(1).withLane(Lane.pinned(1));
    Pool<Step> pool = scene.pool(worker, workers, Routing.balanced());
    ActorRef<Step> feeder = scene.system.spawn(scene.actor());
    Semaphore done = new Semaphore(0);
    Step job =
        context -> {
          LockSupport.parkNanos(20_000);
          done.release();
        };
    return scene.measure(
        MESSAGES,
        () -> {
          Collections.<Step>nCopies(MESSAGES, context -> pool.tell(job)).forEach(feeder::tell);
          Scene.await(done, MESSAGES);
        });
  }

  /** All workers but the last have ended. */
  static Cost pastEndedWorkers(Scene scene, int workers, Routing<Step> routing)
      throws InterruptedException {
    int messages = 50 * MESSAGES;
    Pool<Step> pool = scene.pool(scene.actor().withCapacity(messages), workers, routing);
    List<ActorRef<Step>> ended = pool.workers().subList(0, workers - 1);
    ended.forEach(ActorRef::stop);
    ended.forEach(worker -> worker.termination().join());
    return scene.measure(
        messages, () -> Collections.nCopies(messages, NOTHING).forEach(pool::tell));
  }

  /** An actor pauses on one at the foot of a chain of supervisors that is in a backoff. */
  static Cost pauseOnDeepActor(Scene scene, int depth) throws InterruptedException {
    Duration hour = Duration.ofHours(1);
    Supervisor top =
        Supervisor.create(scene.system, "top", Policy.oneForOne().withBackoff(hour, hour));
    ActorRef<Step> leaf = Restarts.chain(top, depth).spawn(scene.actor().withCapacity(1));
    leaf.tell(CRASH);
    leaf.tell(NOTHING);
    scene.awaitStarts(1);
    scene.awaitStops(1);
    List<ActorRef<Step>> senders =
        scene.spawn(
            Supervisor.create(scene.system, "senders", Policy.oneForOne()), MESSAGES, Role.WORKER);
    Semaphore sent = new Semaphore(0);
    Step send =
        context -> {
          leaf.tell(NOTHING);
          sent.release();
        };
    return scene.measure(
        MESSAGES,
        () -> {
          senders.forEach(sender -> sender.tell(send));
          Scene.await(sent, MESSAGES);
        });
  }

  /** A select is built case by case, and used once. */
  static Cost caseOfSelect(Scene scene, int cases) throws InterruptedException {
    List<Channel<String>> channels =
        Stream.generate(() -> Channel.<String>bounded(1)).limit(cases).toList();
    channels.get(0).sender().send("item");
    return scene.measure(
        cases,
        () -> {
          Select<String> select = Select.create();
          for (Channel<String> channel : channels) {
            select = select.onReceive(channel.receiver(), item -> item);
          }
          select.select();
        });
  }
}
