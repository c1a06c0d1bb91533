package dev.understudy.pool.keyed;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/**
 * What other keys send to one key while their group drains. Its mailbox is closed by then, which
 * ends its ticks and its batches' lingering as in any stop. This queue has the same bound, and
 * counts each item's hops, so that an endless rally ends.
 */
final class LateMail implements Destination {
  private record Hop(Object item, int number) {}

  private final Activation<?, ?> owner;
  private final ActorCell<?> cell;

  // Written under the owner's lock.
  private final Queue<Hop> queue = new ArrayDeque<>(2);
  private volatile int size;
  private volatile int hops;
  private volatile @Nullable WaitingSenders line;

  LateMail(Activation<?, ?> owner) {
    this.owner = owner;
    this.cell = owner.cell;
  }

  /** Called under the owner's lock. */
  void add(Object item, int number) {
    queue.add(new Hop(item, number));
    size = queue.size();
  }

  /** As {@link #add}, for the item that starts the actor, whose start then counts from that hop. */
  void addFirst(Object item, int number) {
    add(item, number);
    hops = number;
  }

  /** Removes the oldest item, and gives its room to a waiting sender. */
  @Nullable Object take() {
    Hop hop;
    synchronized (owner) {
      hop = queue.poll();
      if (hop == null) {
        return null;
      }
      size = queue.size();
      hops = hop.number;
    }
    WaitingSenders waiting = line;
    if (waiting != null) {
      waiting.onTake();
    }
    return hop.item;
  }

  /** Returns the hops of the item that was taken last. */
  int hops() {
    return hops;
  }

  /** Reports what an actor that has ended did not take. */
  void discard(DeadLetter.Reason reason, @Nullable Throwable cause) {
    for (Object item = take(); item != null; item = take()) {
      cell.reporter().deadLetter(cell, item, reason, cause);
    }
  }

  /** Items come only through an {@link Entrance}, which knows their hops. */
  @Override
  public SendResult put(Object item, int limit) {
    return SendResult.CLOSED;
  }

  @Override
  public WaitingSenders waitingSenders() {
    synchronized (owner) {
      WaitingSenders made = line == null ? new WaitingSenders(this) : line;
      line = made;
      return made;
    }
  }

  @Override
  public int backlog() {
    return size;
  }

  @Override
  public int capacity() {
    return cell.capacity();
  }

  @Override
  public Overflow overflow() {
    return Overflow.BACKPRESSURE;
  }

  @Override
  public @Nullable Object evict() {
    return null;
  }

  @Override
  public boolean isClosed() {
    return owner.isLeaving();
  }

  @Override
  public boolean isTakenBy(Node actor) {
    return actor == cell;
  }

  @Override
  public Node node() {
    return cell;
  }

  @Override
  public Participant participant() {
    return cell;
  }

  @Override
  public String path() {
    return cell.path();
  }
}
