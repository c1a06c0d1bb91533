package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.SendResult;
import org.jspecify.annotations.Nullable;

/**
 * One send or receive that may have to wait. Confined to the waiting thread, except while it is
 * listed: then the conduit's lock guards it, and a claim of its waiter hands it back.
 */
final class Operation<T> {
  final Conduit<T> conduit;
  private final boolean send;

  /** What is to be sent, or what was received. */
  @Nullable T item;

  /** Whether the item has changed hands. */
  boolean done;

  @Nullable Waiter waiter;

  private Operation(Conduit<T> conduit, boolean send, @Nullable T item) {
    this.conduit = conduit;
    this.send = send;
    this.item = item;
  }

  static <T> Operation<T> send(Conduit<T> conduit, T item) {
    return new Operation<>(conduit, true, item);
  }

  static <T> Operation<T> receive(Conduit<T> conduit) {
    return new Operation<>(conduit, false, null);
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
      SendResult result = conduit.offer(item());
      done = result == SendResult.ACCEPTED;
      return result != SendResult.FULL;
    }
    item = conduit.poll();
    done = item != null;
    return done || conduit.isDrained();
  }

  boolean enlist(Waiter owner) {
    return conduit.enlist(this, owner);
  }

  void delist() {
    conduit.delist(this);
  }
}
