package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.SendResult;
import org.jspecify.annotations.Nullable;

/**
 * One send or receive that may have to wait. Confined to the waiting thread, except while it is
 * listed: then the channel's core's lock guards it, and a claim of its waiter hands it back.
 */
final class Operation<T> {
  final ChannelCore<T> core;
  private final boolean send;

  /** What is to be sent, or what was received. */
  @Nullable T item;

  /** Whether the item has changed hands. */
  boolean done;

  @Nullable Waiter waiter;

  private Operation(ChannelCore<T> core, boolean send, @Nullable T item) {
    this.core = core;
    this.send = send;
    this.item = item;
  }

  static <T> Operation<T> send(ChannelCore<T> core, T item) {
    return new Operation<>(core, true, item);
  }

  static <T> Operation<T> receive(ChannelCore<T> core) {
    return new Operation<>(core, false, null);
  }

  /** Returns a send that has no item yet. It can be listed on a buffer, but not attempted. */
  static <T> Operation<T> room(Buffer<T> buffer) {
    return new Operation<>(buffer, true, null);
  }

  boolean isSend() {
    return send;
  }

  T item() {
    return checkNotNull(item);
  }

  Waiter waiter() {
    return checkNotNull(waiter);
  }

  /** Tries once, and returns whether the operation is over: done, or never to be. */
  boolean attempt() {
    if (done) {
      return true;
    }
    if (send) {
      SendResult result = core.offer(item());
      done = result == SendResult.ACCEPTED;
      return result != SendResult.FULL;
    }
    item = core.poll();
    done = item != null;
    return done || core.isDrained();
  }

  boolean enlist(Waiter owner) {
    return core.enlist(this, owner);
  }

  void delist() {
    core.delist(this);
  }
}
