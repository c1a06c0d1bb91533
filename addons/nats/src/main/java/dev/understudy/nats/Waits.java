package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.blocking.Blocking;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Waits for the broker on a caller's thread. In a handler each is a blocking section. */
final class Waits {
  static final Duration FOREVER = Duration.ofNanos(Long.MAX_VALUE);

  private Waits() {}

  /** Checks a user's duration as core does, and converts it without overflow. */
  static long nanos(Duration duration, String what) {
    checkNotNull(duration, "%s must not be null", what);
    checkArgument(!duration.isNegative(), "%s must not be negative, got %s", what, duration);
    return TimeUnit.NANOSECONDS.convert(duration);
  }

  /** Throws a failure of the future as a {@link BrokerException} with the caller's stack. */
  static <T> T get(CompletableFuture<T> future) throws InterruptedException {
    until(future, FOREVER);
    try {
      return future.get();
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw new BrokerException(String.valueOf(cause.getMessage()), cause);
    }
  }

  /** Waits for the future to end, in whatever way. False if the time ran out first. */
  static boolean until(CompletableFuture<?> future, Duration limit) throws InterruptedException {
    return future.isDone()
        || Blocking.call(
            () -> {
              try {
                future.get(TimeUnit.NANOSECONDS.convert(limit), TimeUnit.NANOSECONDS);
                return true;
              } catch (ExecutionException | CancellationException ended) {
                return true;
              } catch (TimeoutException e) {
                return false;
              }
            });
  }

  /** For methods that, like a local {@code tell}, leave the interrupt flag set. */
  static BrokerException interrupted(String message, InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new BrokerException(message, cause);
  }
}
