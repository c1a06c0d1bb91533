package dev.understudy.event;

import java.util.Optional;

/** An actor or supervisor failed, and its parent has decided. Not for users to implement. */
public interface Failure {
  /** What the parent decided. */
  enum Decision {
    /** The same instance goes on. */
    RESUME,
    /** A fresh instance takes over the mailbox. */
    RESTART,
    /** It ends, and its queued messages become dead letters. */
    STOP,
    /** The supervisor fails in turn, and its own parent decides. */
    ESCALATE
  }

  /** Returns the path of what failed. */
  String path();

  /** Returns what was thrown. */
  Throwable cause();

  /** Returns the message that was being handled, if there was one. */
  Optional<Object> message();

  /** Returns what was decided. */
  Decision decision();

  /** Returns whether the message has attempts left, and so does not count as failed yet. */
  boolean willRetry();
}
