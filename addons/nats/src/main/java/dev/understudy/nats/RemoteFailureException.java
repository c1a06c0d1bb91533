package dev.understudy.nats;

import org.jspecify.annotations.Nullable;

/**
 * An ask or a map's item got no result from its worker. The message describes the worker's
 * exception as text: no exception object crosses the wire.
 */
public final class RemoteFailureException extends RuntimeException {
  private static final long serialVersionUID = 1;

  RemoteFailureException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
