package dev.understudy.runtime.send;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.report.Subject;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import dev.understudy.runtime.waiting.Participant;
import org.jspecify.annotations.Nullable;

/** A bounded queue that can be sent to: an actor's mailbox, or one that stands before several. */
public interface Destination extends NodeHandle {
  /** Returns the path of the {@link #node} that this belongs to. */
  String path();

  /** Returns whom a send that is refused here is reported on. */
  default Subject subject() {
    return node();
  }

  /** Returns who has to act for room to appear. */
  Participant participant();

  /** Returns how many messages it holds before senders are slowed or refused. */
  int capacity();

  /** Returns what happens then. */
  Overflow overflow();

  /** Queues the item unless {@code limit} are queued, and wakes whoever should take it. */
  SendResult put(Object item, int limit);

  /** Removes the oldest item of a full queue, if it can. */
  @Nullable Object evict();

  /** Returns how many messages are queued. */
  int backlog();

  /** Returns whether it refuses all items, now and later. */
  boolean isClosed();

  /** Returns where senders wait for room. */
  WaitingSenders waitingSenders();

  /** Returns whether the actor takes its messages from here. */
  default boolean isTakenBy(Node actor) {
    return actor == this;
  }

  /** Returns whether its consumers wait for full batches, and so may leave it partly filled. */
  default boolean lingers() {
    return false;
  }

  /** Called now and then while senders wait and nothing is taken. */
  default void onStandstill() {}

  /** Returns where the last {@link #put} went, if this stands for several destinations. */
  default Destination reached() {
    return this;
  }
}
