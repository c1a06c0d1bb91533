package dev.understudy.testkit.properties;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.supervisor.Role;
import dev.understudy.supervisor.Supervisor;
import dev.understudy.testkit.Simulation;
import dev.understudy.testkit.properties.Model.Unit;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Does the same random things to a real tree and to the {@link Model}, and compares the two. */
final class ModelRun {
  /** Long enough for every backoff, and so short that all steps together fit between pauses. */
  private static final Duration SETTLING = Duration.ofSeconds(5);

  private static final Duration PAUSE = Duration.ofMinutes(25);

  private final Simulation sim;
  private final Dice dice;
  private final Model model = new Model();
  private final Map<Unit, Real> reals = new LinkedHashMap<>();
  private final List<String> calls = new ArrayList<>();
  private final List<String> story = new ArrayList<>();
  private int compared;

  ModelRun(Simulation sim) {
    this.sim = sim;
    this.dice = new Dice(sim.seed());
  }

  /** Returns how many calls of hooks were compared. */
  int run() {
    sim.allowFailures();
    sim.allowDeadLetters();
    grow(model.root, sim.system(), dice.from(1, 3));
    sim.runUntilIdle();
    calls.clear();
    try {
      for (int steps = 0; steps < 12 && !living(true).isEmpty(); steps++) {
        step();
      }
    } catch (Model.Race e) {
      return compared;
    }
    story.add("close");
    model.stop(model.root);
    sim.system().close();
    compare();
    return compared;
  }

  private void grow(Unit parent, Parent place, int depth) {
    for (int i = parent == model.root ? 1 : dice.from(1, 4); i > 0; i--) {
      String name = "n" + reals.size();
      boolean nested = depth > 0 && (parent == model.root || dice.oneIn(3));
      Role role = !nested && dice.oneIn(4) ? dice.pick(List.of(Role.values())) : Role.WORKER;
      Unit unit = new Unit(parent, name, role, nested ? Rules.any(dice) : null);
      Real real = new Real(unit.path, dice.oneIn(6));
      reals.put(unit, real);
      story.add(unit.path + " " + (nested ? unit.rules : role));
      if (nested) {
        Supervisor supervisor = Supervisor.create(place, name, unit.rules.policy());
        real.stop = supervisor::stop;
        real.end = supervisor.termination();
        grow(unit, supervisor, depth - 1);
      } else {
        real.ref = ((Supervisor) place).spawn(ActorSpec.of(name, real::build), role);
        real.stop = real.ref::stop;
        real.end = real.ref.termination();
      }
    }
  }

  private List<Unit> living(boolean actorsOnly) {
    return reals.keySet().stream()
        .filter(unit -> !unit.ended && !(actorsOnly && unit.rules != null))
        .toList();
  }

  private void step() throws Model.Race {
    if (dice.oneIn(4)) {
      story.add("pause");
      model.now = model.now.plus(PAUSE);
      sim.advance(PAUSE);
    }
    if (dice.oneIn(12)) {
      Unit unit = dice.pick(living(false));
      story.add("stop " + unit.path);
      model.stop(unit);
      reals.get(unit).stop.run();
      sim.advance(SETTLING);
    } else {
      if (dice.oneIn(3)) {
        spoilStarts(dice.pick(living(true)));
      }
      crash(dice.pick(living(true)), kind());
    }
    compare();
  }

  private int kind() {
    return dice.oneIn(4) ? dice.below(Fault.KINDS.size()) : 0;
  }

  private void spoilStarts(Unit unit) {
    Real real = reals.get(unit);
    unit.failingStarts = real.failingStarts = dice.from(1, 3);
    unit.startFault = real.startFault = kind();
    unit.failsInFactory = real.failsInFactory = dice.oneIn(2);
    story.add(
        String.format(
            "%s starts of %s will fail in %s with kind %s",
            unit.failingStarts,
            unit.path,
            unit.failsInFactory ? "the factory" : "onStart",
            unit.startFault));
  }

  private void crash(Unit unit, int kind) throws Model.Race {
    story.add("crash " + unit.path + " with kind " + kind);
    model.fail(unit, kind, true);
    ActorRef<Runnable> ref = reals.get(unit).ref;
    if (dice.oneIn(2)) {
      sim.crash(ref, Fault.of(kind));
    } else {
      ref.tell(
          () -> {
            throw Fault.of(kind);
          });
    }
    AtomicInteger handled = new AtomicInteger();
    ref.tell(handled::incrementAndGet);
    sim.advance(SETTLING);
    // One that came up and was then ended, by a sibling's failed start, may or may not have got it.
    if (!unit.ended || !model.calls.contains("start " + unit.path)) {
      assertEquals(unit.ended ? 0 : 1, handled.get(), () -> told("the message behind the crash"));
    }
  }

  private void compare() {
    if (!model.callsAreOrdered) {
      Collections.sort(model.calls);
      Collections.sort(calls);
    }
    assertEquals(model.calls, calls, () -> told("the calls of hooks"));
    reals.forEach(
        (unit, real) ->
            assertEquals(unit.ended, real.end.isDone(), () -> told("the end of " + unit.path)));
    compared += calls.size();
    calls.clear();
    model.calls.clear();
    model.callsAreOrdered = true;
  }

  private String told(String what) {
    return what + " after\n" + String.join("\n", story) + "\n";
  }

  /** The library's side of a unit. */
  private final class Real {
    final String path;
    final boolean failsInOnStop;
    ActorRef<Runnable> ref;
    Runnable stop;
    CompletableFuture<Exit> end;
    int failingStarts;
    int startFault;
    boolean failsInFactory;

    Real(String path, boolean failsInOnStop) {
      this.path = path;
      this.failsInOnStop = failsInOnStop;
    }

    Actor<Runnable> build() {
      boolean fails = failingStarts-- > 0;
      throwIf(fails && failsInFactory);
      return new Actor<>() {
        @Override
        public void onStart(Context<Runnable> context) {
          calls.add("start " + path);
          throwIf(fails);
        }

        @Override
        public void receive(Runnable message, Context<Runnable> context) {
          message.run();
        }

        @Override
        public void onStop(Context<Runnable> context, Exit exit) {
          calls.add((exit.reason() == Exit.Reason.RESTARTING ? "halt " : "end ") + path);
          throwIf(failsInOnStop);
        }
      };
    }

    private void throwIf(boolean fails) {
      if (fails) {
        throw Fault.of(startFault);
      }
    }
  }
}
