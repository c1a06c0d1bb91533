package dev.understudy.channel;

import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The operations that wait on one side of a channel's core, oldest first. Guarded by the channel's
 * core's lock.
 */
final class WaitList<T> {
  private final Set<Operation<T>> operations = new LinkedHashSet<>();

  /** Readable without the lock, so that nobody takes it while nobody waits. */
  private volatile boolean occupied;

  boolean isOccupied() {
    return occupied;
  }

  void add(Operation<T> operation) {
    operations.add(operation);
    occupied = true;
  }

  void remove(Operation<T> operation) {
    operations.remove(operation);
    occupied = !operations.isEmpty();
  }

  @Nullable Operation<T> poll() {
    if (!occupied) {
      return null;
    }
    Operation<T> oldest = operations.iterator().next();
    remove(oldest);
    return oldest;
  }

  /** Returns whether anyone but the given waiter is listed. A select cannot meet itself. */
  boolean hasOtherThan(Waiter waiter) {
    for (Operation<T> operation : operations) {
      if (operation.waiter() != waiter) {
        return true;
      }
    }
    return false;
  }
}
