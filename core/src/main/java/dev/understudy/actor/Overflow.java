package dev.understudy.actor;

/** What {@link ActorRef#tell} and {@link ActorRef#ask} do when the mailbox is full. */
public enum Overflow {
  /** Slow the sender until there is room. */
  BACKPRESSURE,
  /** Refuse the new message, which becomes a dead letter. */
  REJECT,
  /** Accept the new message, an offer too; the oldest queued one becomes a dead letter. */
  DROP_OLDEST
}
