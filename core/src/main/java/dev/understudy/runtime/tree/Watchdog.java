package dev.understudy.runtime.tree;

/** What nodes need of the monitor, which is built on them. */
public interface Watchdog {
  /** Samples often enough to notice a limit of this length. */
  void expect(long limitNanos);

  /** The node has become overdue, and is watched with all below it until that is over. */
  void press(Node node);

  /** Returns one line on what the node is doing. */
  String describe(Node node);
}
