package dev.understudy.event;

/** A message that will never be handled. Not for users to implement. */
public interface DeadLetter {
  /** Why a message was not handled. Later releases may add reasons. */
  enum Reason {
    /** It was sent to a closed mailbox, or piped to an actor that had stopped waiting for it. */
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
    /**
     * It was still queued when the actor ended without draining, as after a failure, or its timer
     * was still set when the actor ended.
     */
    ENDED,
    /** It was still queued, or still to come from a timer or a pipe, at a stop's deadline. */
    DEADLINE,
    /**
     * It was a piped result or a timer's message for an instance that was stopped for a restart.
     */
    RESTARTED
  }

  /** Returns the path of the actor or pool that it was sent to. */
  String path();

  /**
   * Returns the path with {@code *} for each pool's worker, key and anonymous actor in it, which
   * suits a metric's tag.
   */
  default String pathPattern() {
    return path();
  }

  /** Returns the message. */
  Object message();

  /** Returns why it was not handled. */
  Reason reason();

  /**
   * Returns whether nobody had sent this yet: it is a one-shot timer's message, or stands for the
   * result of a piped stage that has not completed. These count as sent only as dead letters.
   */
  default boolean wasPending() {
    return false;
  }
}
