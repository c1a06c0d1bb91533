package dev.understudy.testkit.properties;

import com.google.common.collect.Lists;
import dev.understudy.supervisor.Directive;
import dev.understudy.supervisor.Role;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/**
 * Supervision as the manual states it, by plain recursion, for one failure or stop at a time. It
 * shares no code with the library.
 */
final class Model {
  /** An actor, or a supervisor if it has rules. */
  static final class Unit {
    final Unit parent;
    final String path;
    final Role role;
    final Rules rules;
    final List<Unit> children = new ArrayList<>();
    final List<Duration> restarts = new ArrayList<>();
    final List<Duration> groupRestarts = new ArrayList<>();
    boolean hasInstance = true;
    boolean ended;
    int failingStarts;
    int startFault;
    boolean failsInFactory;

    Unit(Unit parent, String name, Role role, Rules rules) {
      this.parent = parent;
      this.path = parent == null ? "" : parent.path + "/" + name;
      this.role = role;
      this.rules = rules;
      if (parent != null) {
        parent.children.add(this);
      }
    }
  }

  /** The manual leaves the outcome to the interleaving. */
  static final class Race extends Exception {
    private static final long serialVersionUID = 1;
  }

  private static final int NONE = -1;

  final Unit root = new Unit(null, "", Role.WORKER, null);
  final List<String> calls = new ArrayList<>();
  boolean callsAreOrdered = true;
  Duration now = Duration.ZERO;
  private int startsPending;

  void fail(Unit unit, int kind, boolean resumable) throws Race {
    if (unit.parent == root) {
      giveUp(unit);
      return;
    }
    List<Unit> toStart = new ArrayList<>();
    int escalated = decide(unit, kind, resumable, toStart);
    if (escalated == NONE) {
      escalated = startAll(toStart);
    }
    if (escalated != NONE) {
      fail(unit.parent, escalated, false);
    }
  }

  /** Returns the kind of fault with which the supervisor fails in turn, if it does. */
  private int decide(Unit child, int kind, boolean resumable, List<Unit> toStart) throws Race {
    Unit supervisor = child.parent;
    Directive directive = supervisor.rules.directive(kind);
    if (directive == Directive.RESUME && resumable) {
      return NONE;
    }
    boolean alone = supervisor.rules.strategy() == Rules.Strategy.ONE_FOR_ONE;
    boolean ends = directive == Directive.STOP || child.role == Role.TEMPORARY;
    if ((ends || alone) && startsPending + toStart.size() > 0) {
      throw new Race(); // the next child starts beside this one's end or retry
    }
    if (ends) {
      giveUp(child);
      return NONE;
    }
    List<Duration> restarts = alone ? child.restarts : supervisor.groupRestarts;
    restarts.removeIf(then -> now.minus(then).compareTo(Rules.WINDOW) >= 0);
    if (directive == Directive.ESCALATE || restarts.size() >= supervisor.rules.limit()) {
      return kind;
    }
    restarts.add(now);
    List<Unit> all = supervisor.children;
    List<Unit> group =
        switch (supervisor.rules.strategy()) {
          case ONE_FOR_ONE -> List.of(child);
          case ONE_FOR_ALL -> List.copyOf(all);
          case REST_FOR_ONE -> List.copyOf(all.subList(all.indexOf(child), all.size()));
        };
    Lists.reverse(group).forEach(this::halt);
    toStart.clear();
    group.stream().filter(unit -> !unit.ended).forEach(toStart::add);
    return NONE;
  }

  private int startAll(List<Unit> toStart) throws Race {
    while (!toStart.isEmpty()) {
      Unit child = toStart.remove(0);
      startsPending += toStart.size();
      int kind = start(child);
      startsPending -= toStart.size();
      if (kind != NONE && decide(child, kind, false, toStart) != NONE) {
        return kind;
      }
    }
    return NONE;
  }

  private int start(Unit unit) throws Race {
    if (unit.rules != null) {
      unit.groupRestarts.clear();
      unit.children.forEach(child -> child.restarts.clear());
      return startAll(new ArrayList<>(unit.children));
    }
    boolean fails = unit.failingStarts-- > 0;
    if (!fails || !unit.failsInFactory) {
      unit.hasInstance = true;
      calls.add("start " + unit.path);
    }
    return fails ? unit.startFault : NONE;
  }

  private void halt(Unit unit) {
    if (unit.role == Role.TEMPORARY) {
      end(unit);
    } else {
      Lists.reverse(List.copyOf(unit.children)).forEach(this::halt);
      dropInstance(unit, "halt ");
    }
  }

  private void giveUp(Unit unit) {
    // What is down has nothing to drain, and ends without waiting for its newer siblings.
    callsAreOrdered &= unit.rules == null;
    stop(unit);
  }

  void stop(Unit unit) {
    end(unit);
    if (unit.role == Role.ESSENTIAL) {
      stop(unit.parent);
    }
  }

  private void end(Unit unit) {
    Lists.reverse(List.copyOf(unit.children)).forEach(this::end);
    dropInstance(unit, "end ");
    unit.ended = true;
    if (unit != root) {
      unit.parent.children.remove(unit);
    }
  }

  private void dropInstance(Unit unit, String call) {
    if (unit != root && unit.rules == null && unit.hasInstance) {
      calls.add(call + unit.path);
    }
    unit.hasInstance = false;
  }
}
