package dev.understudy.testkit.properties;

import com.google.common.base.Throwables;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.Parent;
import dev.understudy.actor.SendResult;
import dev.understudy.actor.Snapshot;
import dev.understudy.pool.Pool;
import dev.understudy.pool.Routing;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Simulation;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/**
 * A random tree under random sends, crashes and stops that all overlap. It predicts no outcome, and
 * checks what must hold of any. Every deed costs fuel, so each run comes to rest.
 */
final class Chaos {
  private static final String TEST = "the test";

  /** An actor, pool or supervisor, as something to stop. */
  private record Stoppable(
      String path, Runnable stop, Consumer<Duration> stopWithin, CompletableFuture<Exit> end) {}

  final Simulation sim;
  final Dice dice;
  final Ledger ledger = new Ledger();
  final List<Target> targets = new ArrayList<>();
  final List<Puppet> puppets = new ArrayList<>();

  /** One message in this many makes its handler throw. */
  final int calm;

  /** Whether mailboxes are tiny, sends come in bursts and actors have children: knots abound. */
  final boolean crowded;

  private final List<Stoppable> stoppables = new ArrayList<>();
  private final List<Supervisor> supervisors = new ArrayList<>();
  private final Map<Stoppable, Duration> deadlines = new LinkedHashMap<>();
  private final boolean forgiving;
  private final int size;
  private int fuel;
  private int failingStarts;
  private int names;

  Chaos(Simulation sim) {
    this.sim = sim;
    dice = new Dice(sim.seed());
    forgiving = dice.oneIn(2);
    crowded = dice.oneIn(2);
    // Five failed starts in a row would end an actor or supervisor that is closing.
    failingStarts = forgiving ? 4 : 30;
    calm = dice.pick(List.of(2, 5, 20));
    // Small runs are common, so that a search over seeds finds a short story for a fault.
    size = dice.from(1, 5);
    fuel = (crowded ? 12 : 6) * size * size;
  }

  /** Returns the story of the run. */
  List<String> run() {
    sim.allowFailures();
    sim.allowDeadLetters();
    sim.setTurnLimit(100_000);
    sim.system().addListener(ledger);
    try {
      play();
    } catch (IllegalStateException e) {
      ledger.require(false, "the run comes to an end", Throwables.getStackTraceAsString(e));
    }
    ledger.assertUnbroken();
    return ledger.story;
  }

  private void play() {
    supervise(sim.system(), dice.from(1, Math.min(size, 3)), null);
    if (dice.oneIn(3)) {
      grow(sim.system(), 1, null);
    }
    for (int deeds = 4 * size; deeds > 0; deeds--) {
      deed();
      for (int steps = dice.oneIn(2) ? 0 : dice.below(12); steps > 0; steps--) {
        sim.step();
      }
    }
    if (dice.oneIn(2)) {
      comeToRest();
    }
    if (dice.oneIn(3)) {
      Duration deadline = dice.millis(30);
      ledger.deadlinesUsed = true;
      ledger.note("shutdown within " + deadline);
      sim.system().shutdown(deadline);
    } else {
      ledger.note("close");
      sim.system().close();
    }
    sim.runUntilIdle();
    ledger.requireBalanced(sim.system().totals());
    puppets.forEach(puppet -> ledger.require(puppet.stops == 1, "one onStop per instance", puppet));
    stoppables.forEach(each -> ledger.require(each.end.isDone(), "all have ended", each.path));
  }

  private void deed() {
    switch (dice.below(10)) {
      case 0, 1 -> disturb();
      case 2 -> {
        Duration time = dice.millis(15);
        ledger.note("advance " + time);
        sim.advance(time);
        sim.runUntilIdle(); // an advance leaves work behind if a call has spent time past its end
        deadlines.forEach(
            (each, due) ->
                ledger.require(
                    each.end.isDone() || sim.elapsed().compareTo(due) < 0,
                    "a deadline ends it",
                    each.path));
      }
      case 3 -> {
        CompletableFuture<Integer> answer = ask(TEST, dice.pick(targets));
        if (dice.oneIn(4)) {
          answer.cancel(false);
        }
      }
      case 4 -> addLate();
      default -> send(TEST, dice.pick(targets));
    }
  }

  private void addLate() {
    try {
      grow(dice.pick(supervisors), 1, null);
    } catch (IllegalStateException e) {
      ledger.require(
          e.getMessage().contains("stopping or has ended"), "only a stop refuses a child", e);
    }
  }

  /** With nothing more done to it, the tree must handle all its mail and be up. */
  private void comeToRest() {
    ledger.note("rest");
    sim.advance(Duration.ofMinutes(1));
    ledger.requireSettled();
    Snapshot tree = sim.system().snapshot();
    ledger.require(
        tree.stream()
            .allMatch(
                node ->
                    node.state()
                        == (node.kind() == Snapshot.Kind.ACTOR
                            ? Snapshot.State.IDLE
                            : Snapshot.State.RUNNING)),
        "at rest, all that has not ended is up",
        "\n" + tree);
  }

  boolean spend() {
    return fuel-- > 0;
  }

  Fault fault() {
    return Fault.of(dice.oneIn(4) ? dice.below(Fault.KINDS.size()) : 0);
  }

  /** Adds an actor, or a supervisor with its children. */
  void grow(Parent parent, int depth, Puppet owner) {
    if (depth > 0 && dice.oneIn(3)) {
      supervise(parent, depth, owner);
    } else {
      spawn(parent, owner);
    }
  }

  private void supervise(Parent parent, int depth, Puppet owner) {
    Rules rules = rules(parent);
    Supervisor supervisor = Supervisor.create(parent, "s" + names++, rules.policy());
    ledger.note(supervisor.path() + " has " + rules);
    if (owner == null) {
      supervisors.add(supervisor);
    }
    stoppables.add(
        new Stoppable(
            supervisor.path(), supervisor::stop, supervisor::stop, supervisor.termination()));
    for (int i = dice.from(1, Math.min(size + 1, 4)); i > 0; i--) {
      grow(supervisor, depth - 1, owner);
    }
  }

  private void spawn(Parent parent, Puppet owner) {
    Duration stopTimeout = dice.oneIn(12) ? dice.millis(20) : null;
    Target target =
        new Target(
            dice.oneIn(4) ? dice.pick(List.of(Overflow.values())) : Overflow.BACKPRESSURE,
            dice.oneIn(4) ? dice.from(2, 3) : 1,
            forgiving && owner == null && parent instanceof Supervisor && stopTimeout == null,
            owner);
    target.failingStarts = dice.oneIn(3) ? Math.min(dice.from(1, 9), failingStarts) : 0;
    failingStarts -= target.failingStarts;
    int capacity = crowded ? 1 : dice.pick(List.of(1, 1, 2, 4, 64));
    ActorSpec<Letter> spec =
        ActorSpec.<Letter>of("a" + names++, () -> new Puppet(this, target))
            .withCapacity(capacity)
            .withOverflow(target.overflow)
            .withAttempts(target.attempts);
    if (stopTimeout != null) {
      ledger.deadlinesUsed = true;
      spec = spec.withStopTimeout(stopTimeout);
    }
    Role role = !forgiving && dice.oneIn(4) ? dice.pick(List.of(Role.values())) : Role.WORKER;
    ActorRef<Letter> ref;
    if (dice.oneIn(5)) {
      ref = pool(parent, spec, target);
    } else {
      ref =
          parent instanceof Supervisor supervisor
              ? supervisor.spawn(spec, role)
              : parent.spawn(spec);
      target.actors = List.of(ref);
    }
    target.ref = ref;
    target.end = ref.termination();
    targets.add(target);
    stoppables.add(new Stoppable(ref.path(), ref::stop, ref::stop, target.end));
    ledger.note(
        String.format(
            "%s is %s, holds %s, %s, attempts %s, stop timeout %s",
            target, role, capacity, target.overflow, target.attempts, stopTimeout));
  }

  private Pool<Letter> pool(Parent parent, ActorSpec<Letter> spec, Target target) {
    target.workers = dice.from(2, 3);
    Routing<Letter> byKey = Routing.byKey(Letter::key);
    Routing<Letter> routing = dice.pick(List.of(Routing.balanced(), Routing.roundRobin(), byKey));
    target.keyed = routing.equals(byKey);
    Rules rules = rules(parent);
    Pool<Letter> pool = Pool.create(parent, spec, target.workers, routing, rules.policy());
    ledger.note(
        pool.path() + " is a pool of " + target.workers + ", " + routing + ", with " + rules);
    target.actors = pool.workers();
    if (!forgiving) {
      ActorRef<Letter> worker = dice.pick(target.actors);
      stoppables.add(
          new Stoppable(worker.path(), worker::stop, worker::stop, worker.termination()));
    }
    return pool;
  }

  private Rules rules(Parent parent) {
    return forgiving ? Rules.forgiving(dice, !(parent instanceof Supervisor)) : Rules.any(dice);
  }

  /** Crashes or stops something. */
  void disturb() {
    ActorRef<Letter> target = dice.pick(dice.pick(targets).actors);
    Stoppable victim = dice.pick(stoppables);
    if (!dice.oneIn(3)) {
      ledger.note("crash " + target.path());
      sim.crash(target, fault());
    } else if (dice.oneIn(3)) {
      Duration deadline = dice.millis(20);
      ledger.note("stop " + victim.path + " within " + deadline);
      ledger.deadlinesUsed = true;
      deadlines.putIfAbsent(victim, sim.elapsed().plus(deadline));
      victim.stopWithin.accept(deadline);
    } else {
      ledger.note("stop " + victim.path);
      victim.stop.run();
    }
  }

  void send(Object from, Target to) {
    Letter letter = ledger.write(from, to);
    if (dice.oneIn(6)) {
      SendResult result = to.ref.offer(letter);
      ledger.note(from + " offers " + letter + " to " + to + ": " + result);
      if (result == SendResult.ACCEPTED) {
        ledger.sent(letter);
      }
    } else {
      ledger.note(from + " tells " + letter + " to " + to);
      boolean accepted = to.ref.tell(ledger.sent(letter));
      ledger.require(accepted || "dead".equals(letter.fate), "a refusal is a dead letter", letter);
    }
  }

  CompletableFuture<Integer> ask(Object from, Target to) {
    Letter letter = ledger.sent(ledger.write(from, to));
    ledger.note(from + " asks " + letter + " of " + to);
    letter.answer =
        to.ref.ask(
            reply -> {
              letter.reply = reply;
              return letter;
            },
            dice.millis(60));
    return letter.answer;
  }
}
