package dev.understudy.runtime.supervision;

import dev.understudy.runtime.tree.Node;
import org.jspecify.annotations.Nullable;

/**
 * One spell in which a supervisor gives its children no commands, and a short cut to the top of a
 * chain of such supervisors, so that finding what a node that is down waits for does not cost its
 * depth.
 *
 * <p>Starts and halts travel downwards. So a chain of supervisors that are down and await no child
 * stays so for as long as the spell of its top one lasts. Safe for any thread.
 */
final class DownSpell {
  private final SupervisorNode supervisor;

  /** Some ancestor's spell, with only such supervisors in between. Any such will do. */
  private volatile @Nullable DownSpell shortcut;

  DownSpell(SupervisorNode supervisor) {
    this.supervisor = supervisor;
  }

  /** Returns the top of the chain that the supervisor is in, or else the supervisor. */
  static Node topFrom(SupervisorNode supervisor) {
    DownSpell first = of(supervisor);
    if (first == null) {
      return supervisor;
    }
    DownSpell top = first;
    for (DownSpell next = top.next(); next != null; next = top.next()) {
      // Each step halves the way for the next search.
      DownSpell beyond = next.next();
      DownSpell reached = beyond == null ? next : beyond;
      top.shortcut = reached;
      top = reached;
    }
    return top.supervisor;
  }

  private @Nullable DownSpell next() {
    DownSpell known = shortcut;
    return known != null && of(known.supervisor) == known ? known : of(supervisor.parent());
  }

  private static @Nullable DownSpell of(Node node) {
    return node instanceof SupervisorNode supervisor ? supervisor.downSpell() : null;
  }
}
