package dev.understudy.pool.workers;

import dev.understudy.runtime.mailbox.Appended;
import org.jspecify.annotations.Nullable;

/** The queue that a pool's workers share. Safe for any thread; closing is atomic with adding. */
public interface QueueStore {
  /**
   * Adds an item unless {@code limit} are queued. Never returns {@link Appended#WOKE}. A full fence
   * must follow the write that makes the item visible to {@link #size}.
   *
   * @param item what to queue: the message, or an envelope around it
   * @param message the message itself, for ordering
   */
  Appended add(Object item, Object message, int limit);

  /** Removes the next item, with a full fence, or returns null if there is none. */
  @Nullable Object poll();

  /** Returns the item that has waited longest, if any, and leaves it there. */
  @Nullable Object oldest();

  /** Returns the number of items. */
  int size();

  /** Returns whether there is no item. */
  default boolean isEmpty() {
    return size() == 0;
  }

  /** Refuses all later items. */
  void close();

  /** Returns whether {@link #close} has been called. */
  boolean isClosed();
}
