package dev.understudy.runtime.report;

import dev.understudy.runtime.message.Propagation;
import org.jspecify.annotations.Nullable;

/** What an event is about: a node of the tree, as far as reporting needs to know it. */
public interface Subject {
  /** Returns the names from the root. */
  String path();

  /** Returns the last levels of the path, at a cost that does not grow with the depth. */
  String briefPath();

  /** Returns the path with {@code *} for each pool's worker, key and anonymous actor in it. */
  default String pathPattern() {
    return path();
  }

  /** Returns its system's propagators, or null if no context travels with messages. */
  default @Nullable Propagation propagation() {
    return null;
  }

  /** Returns where its own events are counted. */
  NodeCounts counts();

  /** Returns the reporter of its system. */
  Reporter reporter();

  /** Returns whether it is a supervisor, whose events a listener holds up on any thread. */
  default boolean isSupervisor() {
    return false;
  }
}
