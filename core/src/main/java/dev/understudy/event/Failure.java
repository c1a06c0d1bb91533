package dev.understudy.event;

import java.util.Optional;

/** An actor or supervisor failed, and its parent has decided. Not for users to implement. */
public interface Failure {
  /** What the parent decided. */
  enum Decision {
    /** The same instance goes on. */
    RESUME,
    /** A fresh instance is to take over the mailbox. */
    RESTART,
    /** It ends, and its queued messages become dead letters. */
    STOP,
    /** The supervisor fails in turn, and its own parent decides. */
    ESCALATE
  }

  /** Returns the path of what failed. */
  String path();

  /**
   * Returns the path with {@code *} for each pool's worker, key and anonymous actor in it, which
   * suits a metric's tag.
   */
  default String pathPattern() {
    return path();
  }

  /** Returns what was thrown. */
  Throwable cause();

  /** Returns the message that was being handled, if there was one. */
  Optional<Object> message();

  /** Returns what was decided. */
  Decision decision();

  /**
   * Returns whether the message is kept for another attempt, and so does not count as failed yet.
   * If the actor ends before that attempt, as at a deadline or when its supervisors give up, the
   * message is a dead letter.
   */
  boolean willRetry();
}
