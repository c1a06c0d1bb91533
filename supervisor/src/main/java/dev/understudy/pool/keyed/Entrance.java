package dev.understudy.pool.keyed;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import org.jspecify.annotations.Nullable;

/**
 * One send's way into a place that many wait at. It knows what the place cannot tell from an item,
 * such as its key, when another thread makes the send for a waiter.
 */
record Entrance(Destination place, Put way) implements Destination {
  interface Put {
    SendResult put(Object item, int limit);
  }

  @Override
  public SendResult put(Object item, int limit) {
    return way.put(item, limit);
  }

  @Override
  public Node node() {
    return place.node();
  }

  @Override
  public String path() {
    return place.path();
  }

  @Override
  public Participant participant() {
    return place.participant();
  }

  @Override
  public int capacity() {
    return place.capacity();
  }

  @Override
  public Overflow overflow() {
    return place.overflow();
  }

  @Override
  public @Nullable Object evict() {
    return place.evict();
  }

  @Override
  public int backlog() {
    return place.backlog();
  }

  @Override
  public boolean isClosed() {
    return place.isClosed();
  }

  @Override
  public WaitingSenders waitingSenders() {
    return place.waitingSenders();
  }

  @Override
  public boolean isTakenBy(Node actor) {
    return place.isTakenBy(actor);
  }
}
