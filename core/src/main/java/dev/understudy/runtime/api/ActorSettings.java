package dev.understudy.runtime.api;

import dev.understudy.actor.Lane;
import dev.understudy.actor.Overflow;
import dev.understudy.runtime.time.Pacing;
import org.jspecify.annotations.Nullable;

/** The part of a spec that holds no user code, and so may outlive the actor. Immutable. */
public interface ActorSettings {
  /** Returns how many messages may be queued. */
  int capacity();

  /** Returns what a full mailbox does. */
  Overflow overflow();

  /** Returns the lane, or null to take the parent's thread or else the shared lane. */
  @Nullable Lane lane();

  /** Returns how often a message is tried. */
  int attempts();

  /** Returns the deadline of every stop. */
  long stopNanos();

  /** Returns the limit on a call of the handler. */
  long handlerNanos();

  /** Returns its batching, rate limit and retry backoff. */
  Pacing pacing();

  /** Returns {@link Pacing#lingers}, which every send reads, without going through the pacing. */
  boolean lingers();
}
