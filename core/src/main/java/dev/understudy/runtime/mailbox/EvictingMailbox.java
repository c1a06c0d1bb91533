package dev.understudy.runtime.mailbox;

import dev.understudy.runtime.tree.Node;
import org.jspecify.annotations.Nullable;

/**
 * A mailbox from which senders may remove the oldest item. An evicting sender acts as a second
 * consumer, so the consumer's side is locked; appending stays free of locks.
 */
public final class EvictingMailbox extends Mailbox {
  /** Removes the oldest counted item if at least {@code limit} are queued and linked. */
  public synchronized @Nullable Object evict(int limit) {
    if (size() < limit) {
      return null;
    }
    Node previous = null;
    Node node = oldest();
    while (node != null) {
      Object item = node.item;
      Node next = node.next;
      if (item != null && (node.index & COUNTED) != 0) {
        node.item = null;
        setTaken(taken() + ONE);
        return item;
      }
      // Unlink spent nodes on the way, or a held consumer would let them pile up.
      if (item != null || next == null) {
        previous = node;
      } else if (previous == null) {
        setHead(next);
      } else {
        previous.next = next;
      }
      node = next;
    }
    return null;
  }

  @Override
  public synchronized @Nullable Object take() {
    return super.take();
  }

  @Override
  public synchronized @Nullable Object takeLone() {
    return super.takeLone();
  }

  /** Does nothing: with the owner's side locked there is little to gain. */
  @Override
  public boolean spread(int capacity) {
    return false;
  }

  @Override
  public synchronized boolean hasItem() {
    return super.hasItem();
  }

  @Override
  public synchronized @Nullable Object peek() {
    return super.peek();
  }

  @Override
  public synchronized boolean isDrained() {
    return super.isDrained();
  }

  @Override
  public synchronized boolean tryIdle() {
    return super.tryIdle();
  }
}
