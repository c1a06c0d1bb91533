package dev.understudy.benchmarks.scaling;

import static dev.understudy.benchmarks.scaling.Scene.CRASH;

import com.google.common.collect.Lists;
import dev.understudy.actor.ActorRef;
import dev.understudy.benchmarks.scaling.Scene.Cost;
import dev.understudy.benchmarks.scaling.Scene.Step;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.Collections;
import java.util.List;

/** Failures and restarts. Each method sets its scene and returns the cost of one. */
final class Restarts {
  private static final int CRASHES = 1_000;
  private static final Duration HOUR = Duration.ofHours(1);

  private Restarts() {}

  /** Returns the foot of a chain of supervisors that each give up at the first failure. */
  static Supervisor chain(Supervisor top, int depth) {
    Supervisor foot = top;
    for (int i = 0; i < depth; i++) {
      foot = Supervisor.create(foot, "s", Policy.oneForOne().withMaxRestarts(0, HOUR));
    }
    return foot;
  }

  static Cost ofNewestChild(Scene scene, int children, Policy policy) throws InterruptedException {
    Supervisor app = Supervisor.create(scene.system, "app", policy.withUnlimitedRestarts());
    ActorRef<Step> newest = scene.spawn(app, children, Role.WORKER).get(children - 1);
    return scene.measure(
        CRASHES,
        () -> {
          Collections.nCopies(CRASHES, CRASH).forEach(newest::tell);
          scene.awaitStarts(CRASHES);
        });
  }

  /** Each failure adds one child to a group that is in its backoff. */
  static Cost newestFirst(Scene scene, int children) throws InterruptedException {
    Policy policy = Policy.restForOne().withUnlimitedRestarts().withBackoff(HOUR, HOUR);
    List<ActorRef<Step>> all =
        scene.spawn(Supervisor.create(scene.system, "app", policy), children, Role.WORKER);
    return scene.measure(
        children,
        () -> {
          for (ActorRef<Step> child : Lists.reverse(all)) {
            child.tell(CRASH);
            scene.awaitStops(1);
          }
        });
  }

  /** A failure climbs a chain of supervisors, which is then halted and started. */
  static Cost levelOfChain(Scene scene, int depth) throws InterruptedException {
    Supervisor top = Supervisor.create(scene.system, "top", Policy.oneForOne());
    ActorRef<Step> leaf = scene.spawn(chain(top, depth), 1, Role.WORKER).get(0);
    return scene.measure(
        depth,
        () -> {
          leaf.tell(CRASH);
          scene.awaitStarts(1);
        });
  }
}
