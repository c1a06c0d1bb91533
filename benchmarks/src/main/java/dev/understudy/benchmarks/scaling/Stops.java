package dev.understudy.benchmarks.scaling;

import static dev.understudy.benchmarks.scaling.Scene.CRASH;
import static dev.understudy.benchmarks.scaling.Scene.NOTHING;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Lane;
import dev.understudy.benchmarks.scaling.Scene.Cost;
import dev.understudy.benchmarks.scaling.Scene.Step;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.List;

/** Ends and stops. Each method sets its scene and returns the cost for each actor or level. */
final class Stops {
  private Stops() {}

  static Cost ofIdlePool(Scene scene, int workers, Routing<Step> routing)
      throws InterruptedException {
    Pool<Step> pool = scene.pool(scene.actor(), workers, routing);
    return scene.measure(
        workers,
        () -> {
          pool.stop();
          pool.termination().join();
        });
  }

  /** Every worker fails and is restarted during the stop. */
  static Cost ofFailingPool(Scene scene, int workers) throws InterruptedException {
    Pool<Step> pool =
        scene.pool(scene.actor().withLane(Lane.pinned(1)), workers, Routing.balanced());
    // This holds the one thread, so that no failure comes before the stop.
    pool.workers().get(0).tell(scene.hold());
    for (ActorRef<Step> worker : pool.workers()) {
      worker.tell(CRASH);
      worker.tell(NOTHING);
    }
    return scene.measure(
        workers,
        () -> {
          pool.stop();
          scene.release();
          pool.termination().join();
        });
  }

  static Cost ofOneChild(Scene scene, int children) throws InterruptedException {
    Supervisor app = Supervisor.create(scene.system, "app", Policy.restForOne());
    List<ActorRef<Step>> all = scene.spawn(app, children, Role.WORKER);
    return scene.measure(
        children,
        () -> {
          all.forEach(ActorRef::stop);
          app.close();
        });
  }

  /** The first failure begins the stop, which the newest child holds up while the others fail. */
  static Cost ofFailingEssentials(Scene scene, int children) throws InterruptedException {
    Supervisor app =
        Supervisor.create(
            scene.system, "app", Policy.oneForOne().on(Exception.class, Directive.STOP));
    List<ActorRef<Step>> all = scene.spawn(app, children, Role.ESSENTIAL);
    all.get(children - 1).tell(scene.hold());
    return scene.measure(
        children,
        () -> {
          all.subList(0, children - 1).forEach(child -> child.tell(CRASH));
          scene.awaitStops(children - 1);
          scene.release();
          app.close();
        });
  }

  static Cost repeated(Scene scene, int children) throws InterruptedException {
    Supervisor app = Supervisor.create(scene.system, "app", Policy.oneForOne());
    scene.spawn(app, children, Role.WORKER).get(children - 1).tell(scene.hold());
    Pool<Step> pool = scene.pool(scene.actor(), children, Routing.roundRobin());
    return scene.measure(
        children,
        () -> {
          for (int i = 0; i < children; i++) {
            app.stop();
            pool.stop();
          }
          scene.release();
          app.close();
          pool.termination().join();
        });
  }

  /** A chain of supervisors is closed while it is down, in a backoff. */
  static Cost ofChainThatIsDown(Scene scene, int depth) throws InterruptedException {
    Duration hour = Duration.ofHours(1);
    Supervisor top =
        Supervisor.create(scene.system, "top", Policy.oneForOne().withBackoff(hour, hour));
    scene.spawn(Restarts.chain(top, depth), 1, Role.WORKER).get(0).tell(CRASH);
    scene.awaitStops(1);
    return scene.measure(depth, top::close);
  }
}
