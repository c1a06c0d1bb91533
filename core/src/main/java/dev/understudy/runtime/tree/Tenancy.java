package dev.understudy.runtime.tree;

import dev.understudy.actor.ActorRef;
import dev.understudy.runtime.waiting.Participant;
import org.jspecify.annotations.Nullable;

/**
 * What the actor of a key asks of its {@link KeyGroup}, and tells it. It is the actor's attachment,
 * so no other actor pays for it. Called from the actor's turn, except where noted.
 *
 * <p>When the group stops, each mailbox is closed, but the keys go on sending to each other. That
 * is their <i>late mail</i>, which an actor takes once its mailbox is drained.
 */
public abstract class Tenancy {
  /** Returns the key's reference, which outlasts this actor. */
  public abstract ActorRef<?> self();

  /** Returns whether late mail waits. The actor is poked when some comes. */
  public abstract boolean hasLate();

  /** Removes the oldest item of the late mail, if there is one. */
  public abstract @Nullable Object takeLate();

  /**
   * The mailbox is closed and all is handled. Returns whether the actor may end; no late mail comes
   * after that. May be repeated.
   */
  public abstract boolean mayEnd();

  /** Returns whether {@link #mayEnd} has said no. The actor is poked when that changes. */
  public abstract boolean isHeld();

  /** Returns whether the actor must keep off its fast path, which calls nothing here. */
  public abstract boolean needsAttention();

  /** The actor has gone idle, and its next turn may have begun already. */
  public abstract void onIdle();

  /** The actor has published a wait, and is about to look for a cycle. */
  public abstract void onWait();

  /**
   * A call has been abandoned, or that call has returned after all. For any thread, under the
   * actor's lock.
   */
  public abstract void setStuck(boolean stuck);

  /** Returns the actor's name, which is not kept. For any thread. */
  protected abstract String name();

  /** Returns what an actor that has yet to start waits for, if anything. For any thread. */
  protected abstract @Nullable Participant predecessor();
}
