package dev.understudy.console;

import dev.understudy.actor.Snapshot;
import java.util.EnumSet;
import java.util.Set;

/** What can be wrong with a node, gravest first. */
enum Problem {
  /** It failed and was not restarted. */
  GIVEN_UP,
  /** Its call does not return, or it is a durable kind with keys that get no further. */
  STUCK,
  /** It is down until its next instance has started. */
  RESTARTING,
  /** Its mailbox or queue has no room. */
  FULL,
  /** It takes no message until a receiver has room. */
  PAUSED;

  private static final String STUCK_KEYS = "stuckKeys";

  /** Returns the problems of a node that has not ended. */
  static Set<Problem> of(Snapshot node) {
    Set<Problem> found = EnumSet.noneOf(Problem.class);
    if (node.isStuck() || node.gauges().getOrDefault(STUCK_KEYS, 0L) > 0) {
      found.add(STUCK);
    }
    if (node.state() == Snapshot.State.RESTARTING) {
      found.add(RESTARTING);
    }
    if (node.capacity() > 0 && node.backlog() >= node.capacity()) {
      found.add(FULL);
    }
    // A wait for a result is made inside a call, and is no problem until it has lasted.
    if (node.state() == Snapshot.State.WAITING && node.callTime().isEmpty()) {
      found.add(PAUSED);
    }
    return found.isEmpty() ? Set.of() : found;
  }
}
