package dev.understudy.durable;

import org.jspecify.annotations.Nullable;

/** A call on durable actors failed. The text says why, and what became of the message. */
public class DurableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Makes an exception without a cause. */
  public DurableException(String message) {
    super(message);
  }

  /** Makes an exception with a cause. */
  public DurableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
