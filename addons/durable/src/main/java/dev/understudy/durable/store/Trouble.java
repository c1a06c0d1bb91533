package dev.understudy.durable.store;

import dev.understudy.durable.format.Micros;
import org.jspecify.annotations.Nullable;

/**
 * Why a key is not simply going on: its message has failed, or is marked as about to run.
 *
 * @param message the message's id, or under a first mark the id of the last one that it covers
 * @param deaths how many hosts have died under a mark
 * @param markedBy the host that is running it, or 0
 * @param delay the time until the retry, or {@link Micros#NEVER} while it is marked or parked
 */
public record Trouble(
    long message,
    int attempts,
    int failures,
    int deaths,
    long markedBy,
    long delay,
    @Nullable String error) {
  /** Returns the record of a message to which nothing has happened yet. */
  public static Trouble none(long message) {
    return new Trouble(message, 0, 0, 0, 0, 0, null);
  }

  public boolean isDue() {
    return markedBy != 0 || delay <= 0;
  }

  public Trouble marked(long host, int deathsSoFar) {
    return new Trouble(message, attempts, failures, deathsSoFar, host, Micros.NEVER, error);
  }

  public Trouble unmarked() {
    return new Trouble(message, attempts, failures, deaths, 0, 0, error);
  }

  public Trouble failed(boolean usesAttempt, long retryDelay, String why) {
    return new Trouble(
        message, attempts + (usesAttempt ? 1 : 0), failures + 1, 0, 0, retryDelay, why);
  }
}
