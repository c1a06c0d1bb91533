package dev.understudy.runtime.report;

/** What an event is about: a node of the tree, as far as reporting needs to know it. */
public interface Subject {
  /** Returns the names from the root. */
  String path();

  /** Returns the last levels of the path, at a cost that does not grow with the depth. */
  String briefPath();

  /** Returns where its own events are counted. */
  NodeCounts counts();

  /** Returns the reporter of its system. */
  Reporter reporter();

  /** Returns whether it is a supervisor, whose events a listener holds up on any thread. */
  default boolean isSupervisor() {
    return false;
  }
}
