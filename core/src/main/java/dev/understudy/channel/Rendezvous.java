package dev.understudy.channel;

import dev.understudy.actor.SendResult;
import org.jspecify.annotations.Nullable;

/**
 * The channel's core of a channel with no buffer. Whoever comes second finishes the listed
 * operation of whoever came first, so an item is at all times with one of the two.
 */
final class Rendezvous<T> extends ChannelCore<T> {
  private volatile boolean closed; // written under the lock, which every hand-off holds

  @Override
  SendResult offer(T item) {
    if (meet(receivers, item) != null) {
      return SendResult.ACCEPTED;
    }
    return closed ? SendResult.CLOSED : SendResult.FULL;
  }

  @Override
  @Nullable T poll() {
    return meet(senders, null);
  }

  /** Finishes the oldest listed operation that still waits, and returns the item that passed. */
  private @Nullable T meet(WaitList<T> others, @Nullable T offered) {
    while (others.isOccupied()) {
      Waiter waiter;
      T item;
      synchronized (lock) {
        Operation<T> other = closed ? null : others.poll();
        if (other == null) {
          return null;
        }
        waiter = other.waiter();
        item = offered == null ? other.item() : offered;
        // The claim publishes these. If it fails, the owner takes the lock before it reads them.
        other.item = item;
        other.done = true;
        if (!waiter.claim(other)) {
          other.done = false;
          continue;
        }
      }
      waiter.wake();
      return item;
    }
    return null;
  }

  @Override
  boolean isClosed() {
    return closed;
  }

  @Override
  boolean isReadyFor(Operation<T> operation) {
    return (operation.isSend() ? receivers : senders).hasOtherThan(operation.waiter());
  }

  @Override
  void seal() {
    synchronized (lock) {
      closed = true;
    }
  }
}
