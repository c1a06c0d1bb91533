package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.SendResult;
import dev.understudy.runtime.time.Durations;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * What lies between a channel's two sides. A subclass moves items without waiting; this class keeps
 * the operations that wait, and the reason for closing.
 *
 * <pre>
 * OPEN -> CLOSED -> DRAINED     closed by either side; drained once no accepted item is left
 * </pre>
 *
 * <p>Invariant: an operation stays listed only if it could not proceed after it was listed, and
 * whoever changes that wakes one listed operation (all of them, on closing).
 */
abstract class ChannelCore<T> {
  /** Guards both lists, and the onlookers. */
  final Object lock = new Object();

  final WaitList<T> senders = new WaitList<>();
  final WaitList<T> receivers = new WaitList<>();

  /** Who wants to hear of the close while waiting for neither an item nor room. */
  private @Nullable Set<Runnable> onlookers;

  /** Set before the channel's core is sealed, so whoever finds it closed finds the reason too. */
  private final AtomicReference<@Nullable Closure> closure = new AtomicReference<>();

  abstract SendResult offer(T item);

  /** Takes the next item, or returns null if there is none now. */
  abstract @Nullable T poll();

  abstract boolean isClosed();

  /**
   * Returns whether an open channel's core might let the operation proceed. Called under the lock.
   */
  abstract boolean isReadyFor(Operation<T> operation);

  /** Refuses all later sends, atomically with them. */
  abstract void seal();

  int size() {
    return 0;
  }

  /** Returns whether an operation can succeed without one side being listed. */
  boolean isBuffered() {
    return false;
  }

  /** Returns how long it is until time alone makes an item available. */
  long nanosUntilDue() {
    return Durations.FOREVER;
  }

  final boolean isDrained() {
    return isClosed() && size() == 0;
  }

  /** Returns why the channel's core closed, which it must have. */
  final Closure closure() {
    return checkNotNull(closure.get());
  }

  /** Closes the channel's core and returns whether this was the first reason given. */
  final boolean close(Closure why) {
    boolean first = closure.compareAndSet(null, why);
    // The loser seals as well: the winner may not have yet, and no send may follow either's return.
    seal();
    while (wakeOne(senders) || wakeOne(receivers)) {
      // Nothing is listed after the seal, so this ends.
    }
    List<Runnable> told;
    synchronized (lock) {
      told = onlookers == null ? List.of() : List.copyOf(onlookers);
      onlookers = null;
    }
    told.forEach(Runnable::run);
    return first;
  }

  /** Has a later close run the onlooker. The caller looks for an earlier close after this. */
  final void watch(Runnable onlooker) {
    synchronized (lock) {
      if (onlookers == null) {
        onlookers = new LinkedHashSet<>();
      }
      onlookers.add(onlooker);
    }
  }

  final void unwatch(Runnable onlooker) {
    synchronized (lock) {
      if (onlookers != null) {
        onlookers.remove(onlooker);
      }
    }
  }

  /** Lists the operation to be woken, unless it might proceed now. Returns whether it is listed. */
  final boolean enlist(Operation<T> operation, Waiter waiter) {
    synchronized (lock) {
      operation.waiter = waiter;
      // List first, look second. The other side changes the state first and looks at the list
      // second, so at least one of the two sees the other.
      listOf(operation).add(operation);
      if (isClosed() || isReadyFor(operation)) {
        listOf(operation).remove(operation);
        return false;
      }
      return true;
    }
  }

  final void delist(Operation<T> operation) {
    synchronized (lock) {
      listOf(operation).remove(operation);
    }
  }

  /** Tells the longest-listed operation to try again, and returns whether there was one. */
  final boolean wakeOne(WaitList<T> list) {
    while (list.isOccupied()) {
      Waiter claimed = null;
      synchronized (lock) {
        Operation<T> operation = list.poll();
        if (operation != null) {
          Waiter waiter = operation.waiter();
          claimed = waiter.claim(operation) ? waiter : null;
        }
      }
      if (claimed != null) {
        claimed.wake();
        return true;
      }
    }
    return false;
  }

  final WaitList<T> listOf(Operation<T> operation) {
    return operation.isSend() ? senders : receivers;
  }
}
