package dev.understudy.actor;

import org.jspecify.annotations.Nullable;

/** An ask will never be answered. The cause, if there is one, is what the actor threw. */
public final class AskException extends RuntimeException {
  private static final long serialVersionUID = 1;

  AskException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
