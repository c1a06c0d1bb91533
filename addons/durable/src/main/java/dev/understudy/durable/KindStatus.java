package dev.understudy.durable;

import java.time.Duration;
import java.util.Optional;

/** A kind's figures at one moment. Not for users to implement. */
public interface KindStatus {
  /** Returns how many messages are stored and not yet handled, over all hosts. */
  long backlog();

  /** Returns how long the oldest of them has waited. */
  Optional<Duration> oldest();

  /** Returns how many keys wait for a retry or are parked. */
  long stuckKeys();

  /** Returns how many dead letters are kept. */
  long deadLetters();

  /** Returns how many of the kind's 64 shards this {@link Durable} holds. */
  int shardsHeld();
}
