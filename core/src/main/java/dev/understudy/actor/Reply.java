package dev.understudy.actor;

import org.jspecify.annotations.Nullable;

/**
 * Where the answer to an {@link ActorRef#ask ask} goes. It may be kept or forwarded, and completed
 * later from any thread. Not for users to implement.
 *
 * @param <R> the type of the answer
 */
public interface Reply<R extends @Nullable Object> {
  /** Answers, and returns false if nobody waits any more. */
  boolean complete(R value);

  /** Fails the ask with exactly this cause, and returns false if nobody waits any more. */
  boolean fail(Throwable cause);
}
