package dev.understudy.runtime.waiting;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A cycle of waits from which no participant that can move is reachable. A cycle alone is not
 * enough, since a pool moves when any of its workers does. Senders do not wait for one that is
 * {@linkplain Participant#isSlow slow}, or a single long job would stop all the others.
 */
final class Knot {
  private record Step(Participant participant, Iterator<? extends Participant> needs) {}

  private final Participant start;
  private final Set<Participant> participants = new LinkedHashSet<>();
  private final List<Wait> waits = new ArrayList<>();
  private boolean hasSlow;

  private Knot(Participant start) {
    this.start = start;
  }

  /**
   * Returns the knot that the participant is in, if any. The search is depth first, so that in a
   * large pool it ends at the first worker that can move.
   *
   * @param moving those known to reach a participant that can move; more are added
   */
  static @Nullable Knot around(Participant start, Set<Participant> moving) {
    Knot knot = new Knot(start);
    Deque<Step> path = new ArrayDeque<>();
    boolean returns = false;
    for (Participant next = start; next != null; next = advance(path)) {
      returns |= next == start && !path.isEmpty();
      if (moving.contains(next) || (knot.participants.add(next) && !knot.enter(next, path))) {
        path.forEach(step -> moving.add(step.participant));
        return null;
      }
    }
    return returns ? knot : null;
  }

  /** Returns false if the participant can be left to move. */
  private boolean enter(Participant participant, Deque<Step> path) {
    Wait wait = participant.currentWait();
    Wait open = wait != null && wait.blockedOn() != null ? wait : null;
    if (open != null) {
      waits.add(open);
    }
    Step step = new Step(participant, WaitGraph.needs(participant, open).iterator());
    path.push(step);
    if (step.needs.hasNext()) {
      return true;
    }
    hasSlow = true;
    return participant.isSlow();
  }

  private static @Nullable Participant advance(Deque<Step> path) {
    while (!path.isEmpty() && !path.element().needs.hasNext()) {
      path.pop();
    }
    return path.isEmpty() ? null : path.element().needs.next();
  }

  /**
   * Ends as few waits as will get the knot moving, and returns them, to be woken. Senders can run
   * on, so they go first. A wait for a result fails only if no timeout will end the knot anyway.
   */
  List<Wait> cut() {
    // The walk is no snapshot. Waits never resume, so those still on were all on at one moment.
    Map<Wait, Participant> targets = new LinkedHashMap<>();
    for (Wait wait : waits) {
      Participant target = wait.blockedOn();
      if (target == null) {
        return List.of();
      }
      targets.put(wait, target);
    }
    Wait cheapest =
        waits.stream()
            .filter(Wait::isForRoom)
            .min(Comparator.comparingLong(Wait::costOfRelease))
            .orElse(null);
    if (cheapest != null) {
      // All that wait at the same mailbox go, or a pool in a cycle would run one job at a time.
      List<Wait> senders =
          waits.stream()
              .filter(wait -> wait.isForRoom() && targets.get(wait) == targets.get(cheapest))
              .filter(wait -> wait == cheapest || !wait.isTimed())
              .toList();
      senders.forEach(wait -> wait.excuse(participants.size() / senders.size()));
      return senders;
    } else if (hasSlow || waits.isEmpty() || waits.stream().anyMatch(Wait::isTimed)) {
      return List.of();
    }
    waits.get(0).end(describe());
    return List.of(waits.get(0));
  }

  private String describe() {
    return participants.stream()
        .limit(20)
        .map(Participant::path)
        .distinct()
        .collect(
            Collectors.joining(
                " -> ",
                "waiting would deadlock: ",
                " -> " + start.path() + "; use Context.pipe instead of waiting"));
  }
}
