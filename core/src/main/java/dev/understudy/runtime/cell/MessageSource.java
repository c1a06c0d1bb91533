package dev.understudy.runtime.cell;

import dev.understudy.runtime.scheduling.Runner;
import org.jspecify.annotations.Nullable;

/**
 * A queue beside its mailbox from which an actor takes messages, as a pool's workers do from the
 * one that they share. Confined to that actor's turn, except where noted.
 */
public interface MessageSource {
  /** A {@code Distributor} that gives each of its supervisor's children a source. */
  interface Provider {
    /** Returns the source for an actor that is being made. */
    MessageSource sourceFor(ActorCell<?> actor);
  }

  /** Returns the item from the actor's own mailbox if there is one, or else the next from here. */
  @Nullable Object next(@Nullable Object own);

  /** Returns whether there is something to take. */
  boolean hasWork();

  /** Asks for a poke when work comes. Returns false if some has come already. */
  boolean rest(Runner runner);

  /** Returns how many messages the actor could take. For any thread. */
  int backlog();

  /**
   * Returns the next item as it is queued, which may be an {@code Arrival}, and leaves it there.
   */
  @Nullable Object peek();

  /** Returns what the actors that share this queue hold while they take a batch. */
  Object batchLock();

  /**
   * Notes that the actor will take mail once its batch is due or it has a permit. It is told of
   * each arrival meanwhile, and poked if others take all the mail.
   */
  void hold();

  /** Called before the actor turns to something other than messages. */
  void standUp();

  /** Returns whether the actor is in a call that the queue's senders should not wait for. */
  boolean isInSlowCall();
}
