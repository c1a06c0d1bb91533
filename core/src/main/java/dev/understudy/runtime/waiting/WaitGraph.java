package dev.understudy.runtime.waiting;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Breaks cycles of waits. The graph is not stored: each {@link Party} names its own edges, and
 * whoever adds one publishes it and then calls {@link #check}, so of two that close a cycle
 * together at least one sees it.
 *
 * <p>A pool moves when any worker does, so what is looked for is a knot: a cycle from which no
 * party that can move is reachable. Cycles may span systems, hence the one static lock, which is
 * taken only once a knot has been seen.
 */
public final class WaitGraph {
  private static final Object BREAKING = new Object();

  private WaitGraph() {}

  /** Releases one wait if the party is in a knot: a send if there is one, else the party's own. */
  public static void check(Party party) {
    if (needs(party, null).isEmpty() || knot(party) == null) {
      return;
    }
    Wait victim;
    synchronized (BREAKING) {
      Knot knot = knot(party);
      // The walk is no snapshot. Waits never resume, so those still on were all on at one moment.
      if (knot == null
          || knot.waits.isEmpty()
          || knot.waits.stream().anyMatch(wait -> wait.blockedOn() == null)) {
        return;
      }
      victim = knot.waits.stream().filter(Wait::isForRoom).findFirst().orElse(knot.waits.get(0));
      victim.release(victim.isForRoom() ? "a cycle" : knot.describe(party));
    }
  }

  private static @Nullable Knot knot(Party start) {
    Knot knot = new Knot();
    Deque<Party> open = new ArrayDeque<>();
    knot.parties.add(start);
    open.add(start);
    boolean returns = false;
    while (!open.isEmpty()) {
      List<? extends Party> needed = needs(open.remove(), knot.waits);
      if (needed.isEmpty()) {
        return null;
      }
      for (Party next : needed) {
        returns |= next == start;
        if (knot.parties.add(next)) {
          open.add(next);
        }
      }
    }
    return returns ? knot : null;
  }

  private static List<? extends Party> needs(Party party, @Nullable List<Wait> seen) {
    Wait wait = party.currentWait();
    Party target = wait == null ? null : wait.blockedOn();
    if (wait == null || target == null) {
      return party.heldUpBy();
    }
    if (seen != null) {
      seen.add(wait);
    }
    return List.of(target);
  }

  private static final class Knot {
    final Set<Party> parties = new LinkedHashSet<>();
    final List<Wait> waits = new ArrayList<>();

    String describe(Party start) {
      return parties.stream()
          .limit(20)
          .map(Party::path)
          .collect(
              Collectors.joining(
                  " -> ",
                  "waiting would deadlock: ",
                  " -> " + start.path() + "; use Context.pipe instead of waiting"));
    }
  }
}
