package dev.understudy.actor;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Why an actor, one instance of it, or a supervisor ended. */
public final class Exit {
  /** The kinds of ending. Later releases may add more. */
  public enum Reason {
    /** It was told to stop. */
    STOPPED,
    /** It failed and was not restarted. */
    FAILED,
    /** This instance makes way for a new one. Only {@link Actor#onStop} sees this. */
    RESTARTING,
    /** A stop's deadline passed before it had drained. */
    DEADLINE,
    /** A call did not return after its interrupt, and was given up on. */
    ABANDONED,
    /** It was a key's actor with nothing to do. The key's next message starts another. */
    PASSIVATED
  }

  private final Reason reason;
  private final @Nullable Throwable cause;

  Exit(Reason reason, @Nullable Throwable cause) {
    this.reason = reason;
    this.cause = cause;
  }

  /** Returns the kind of ending. */
  public Reason reason() {
    return reason;
  }

  /** Returns the exception that led to it, if one did. */
  public Optional<Throwable> failure() {
    return Optional.ofNullable(cause);
  }

  @Override
  public String toString() {
    return cause == null ? reason.toString() : reason + ": " + cause;
  }
}
