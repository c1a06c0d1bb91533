package dev.understudy.actor;

import dev.understudy.runtime.waiting.Party;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Holds the messages for the keys of a pool's worker between the close of its mailbox and its end.
 * It has that mailbox's capacity and overflow. Guarded by this lock.
 */
final class Handover<M> implements Inbox<M> {
  private final Branch pool;
  private final Cell<?> worker;
  private final int position;
  private @Nullable Gate gate;
  private Deque<Object> items = new ArrayDeque<>();
  private boolean closed;

  Handover(Branch pool, Cell<?> worker, int position) {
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
    // No key is in both, so the shorter can go last, and a row of handovers does not copy it all.
    Deque<Object> shorter = others.size() <= items.size() ? others : items;
    items = shorter == others ? items : others;
    items.addAll(shorter);
    return new ArrayDeque<>();
  }

  /** Refuses later sends. The caller then serves the gate. */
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
    return items.size() < settings().capacity() ? null : items.poll();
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
  public synchronized Gate gate() {
    if (gate == null) {
      gate = new Gate(this);
    }
    return gate;
  }

  @Override
  public Node node() {
    return pool;
  }

  @Override
  public Party party() {
    return worker;
  }

  @Override
  public Settings settings() {
    return worker.settings;
  }

  @Override
  public String path() {
    return pool.path();
  }
}
