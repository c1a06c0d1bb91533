package dev.understudy.channel;

import org.jspecify.annotations.Nullable;

/**
 * Thrown by a send to a closed channel, and by a receive from one that is closed and empty. The
 * message says who closed it. If it was closed by {@link Sender#fail}, that is the {@linkplain
 * #getCause cause}; otherwise there is none.
 */
public final class ChannelClosedException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  ChannelClosedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
