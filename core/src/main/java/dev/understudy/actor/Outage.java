package dev.understudy.actor;

import org.jspecify.annotations.Nullable;

/**
 * One spell in which a branch gives its children no commands, and a short cut to the top of a chain
 * of such branches, so that finding what a node that is down waits for does not cost its depth.
 *
 * <p>Starts and halts travel downwards. So a chain of branches that are down and await no child
 * stays so for as long as the spell of its top one lasts. Safe for any thread.
 */
final class Outage {
  private final Branch branch;

  /** Some ancestor's spell, with only silent branches in between. Any such will do. */
  private volatile @Nullable Outage shortcut;

  Outage(Branch branch) {
    this.branch = branch;
  }

  /** Returns the node's parent or, if that is silent, the top of the silent chain that it is in. */
  static Node above(Node node) {
    Outage first = of(node.parent());
    if (first == null) {
      return node.parent();
    }
    Outage top = first;
    for (Outage next = top.next(); next != null; next = top.next()) {
      // Each step halves the way for the next search.
      Outage beyond = next.next();
      Outage reached = beyond == null ? next : beyond;
      top.shortcut = reached;
      top = reached;
    }
    return top.branch;
  }

  private @Nullable Outage next() {
    Outage known = shortcut;
    return known != null && of(known.branch) == known ? known : of(branch.parent());
  }

  private static @Nullable Outage of(Node node) {
    return node instanceof Branch branch ? branch.outage() : null;
  }
}
