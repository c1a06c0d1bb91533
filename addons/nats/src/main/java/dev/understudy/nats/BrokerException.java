package dev.understudy.nats;

import org.jspecify.annotations.Nullable;

/** The broker could not be reached, refused a request, or gave no answer in time. */
public final class BrokerException extends RuntimeException {
  private static final long serialVersionUID = 1;

  BrokerException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
