package dev.understudy.nats.connection;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.blocking.Blocking;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** Checks time limits, and waits within them. In a handler a wait is a blocking section. */
public final class Timeouts {
  public static final Duration FOREVER = Duration.ofNanos(Long.MAX_VALUE);

  private Timeouts() {}

  /** Checks a user's duration as core does, and converts it without overflow. */
  public static long nanos(Duration duration, String what) {
    checkNotNull(duration, "%s must not be null", what);
    checkArgument(!duration.isNegative(), "%s must not be negative, got %s", what, duration);
    return TimeUnit.NANOSECONDS.convert(duration);
  }

  /** Waits for the future to end, in whatever way. False if the time ran out first. */
  public static boolean awaitEnd(CompletableFuture<?> future, Duration limit)
      throws InterruptedException {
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
}
