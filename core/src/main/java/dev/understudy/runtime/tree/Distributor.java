package dev.understudy.runtime.tree;

import dev.understudy.event.DeadLetter;
import org.jspecify.annotations.Nullable;

/**
 * Takes messages for a supervisor, and holds or routes them for its children. The supervisor tells
 * it of each step of its stop, so that what it holds ends as a mailbox's messages would.
 */
public interface Distributor {
  /** The supervisor has been told to stop. For any thread. */
  default void onSealed() {}

  /** Returns whether the children may be closed now. If not, it is asked again as each ends. */
  default boolean prepareToDrain() {
    return true;
  }

  /** The child has ended, and is still listed. */
  default void beforeChildLeaves(Node child) {}

  /** A child has left, and the others go on. */
  default void afterChildLeft() {}

  /** No child is left to take what it holds, which is to be reported. */
  default void discard(DeadLetter.Reason reason, @Nullable Throwable cause) {}

  /** Returns the backlog that a snapshot of the supervisor shows. */
  default int backlog() {
    return 0;
  }

  /** Returns the capacity that it shows. */
  default int capacity() {
    return 0;
  }
}
