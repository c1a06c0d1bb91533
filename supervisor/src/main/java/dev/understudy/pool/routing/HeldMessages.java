package dev.understudy.pool.routing;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Holds the messages for the keys of a pool's worker between the close of its mailbox and its end.
 * It has that mailbox's capacity and overflow. Guarded by this lock.
 */
final class HeldMessages<M> implements LocalRef<M> {
  private final SupervisorNode pool;
  private final ActorCell<?> worker;
  private final int position;
  private @Nullable WaitingSenders waitingSenders;
  private Deque<Object> items = new ArrayDeque<>();
  private boolean closed;

  HeldMessages(SupervisorNode pool, ActorCell<?> worker, int position) {
    this.pool = pool;
    this.worker = worker;
    this.position = position;
  }

  /** Returns the worker's position in the pool. */
  int position() {
    return position;
  }

  @Override
  public synchronized SendResult put(Object item, int limit) {
    if (closed) {
      return SendResult.CLOSED;
    } else if (items.size() >= limit) {
      return SendResult.FULL;
    }
    items.add(item);
    return SendResult.ACCEPTED;
  }

  /** Takes over another's items, full, closed or not, and returns an empty queue in exchange. */
  synchronized Deque<Object> inherit(Deque<Object> others) {
    // No key is in both, so the shorter can go last, and a row of held queues does not copy it all.
    Deque<Object> shorter = others.size() <= items.size() ? others : items;
    items = shorter == others ? items : others;
    items.addAll(shorter);
    return new ArrayDeque<>();
  }

  /** Refuses later sends. The caller then serves the line. */
  synchronized void close() {
    closed = true;
  }

  /** As {@link #close}, and gives up the items. */
  synchronized Deque<Object> closeAndTake() {
    Deque<Object> taken = items;
    items = new ArrayDeque<>();
    closed = true;
    return taken;
  }

  @Override
  public synchronized @Nullable Object evict() {
    return items.size() < capacity() ? null : items.poll();
  }

  @Override
  public synchronized int backlog() {
    return items.size();
  }

  @Override
  public synchronized boolean isClosed() {
    return closed;
  }

  @Override
  public synchronized WaitingSenders waitingSenders() {
    if (waitingSenders == null) {
      waitingSenders = new WaitingSenders(this);
    }
    return waitingSenders;
  }

  @Override
  public Node node() {
    return pool;
  }

  @Override
  public Participant participant() {
    return worker;
  }

  @Override
  public int capacity() {
    return worker.capacity();
  }

  @Override
  public Overflow overflow() {
    return worker.overflow();
  }
}
