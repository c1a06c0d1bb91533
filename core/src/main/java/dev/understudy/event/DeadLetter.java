package dev.understudy.event;

/** A message that was sent and will never be handled. Not for users to implement. */
public interface DeadLetter {
  /** Why a message was not handled. Later releases may add reasons. */
  enum Reason {
    /** It was sent to a closed mailbox. */
    CLOSED,
    /** The mailbox was full and rejects on overflow. */
    FULL,
    /** It was the oldest in a full mailbox that drops the oldest. */
    DROPPED,
    /** Its sender was interrupted while waiting for room. */
    INTERRUPTED,
    /** It was an ask whose timeout passed before its turn came. */
    EXPIRED,
    /** It was an ask that was given up before its turn came, or a job that was taken back. */
    CANCELLED,
    /** The mailbox was overdrawn up to the hard limit. */
    HARD_LIMIT,
    /** It was still queued when the actor ended without draining, as after a failure. */
    ENDED,
    /** It was still queued at a stop's deadline. */
    DEADLINE,
    /** It was a piped result for an instance that has been replaced. */
    RESTARTED
  }

  /** Returns the path of the actor or pool that it was sent to. */
  String path();

  /** Returns the message. */
  Object message();

  /** Returns why it was not handled. */
  Reason reason();
}
