package dev.understudy.pool.keyed;

import dev.understudy.pool.keyed.IdleKeys.Ticket;
import dev.understudy.pool.keyed.KeySpecs.Plan;
import org.jspecify.annotations.Nullable;

/** A key's actor as the holder of one of the {@link Slots}, and its passivation. */
abstract class Resident<K, M> extends Tenant<K, M> {
  private static final byte IN_USE = -1;

  // Written under this lock.
  private boolean admitted = true;
  private boolean requested;
  private volatile boolean urgent; // another key has sent to it, so it waits for no slot
  private volatile boolean hasSlot;
  private boolean slotReturned;
  private volatile @Nullable Ticket ticket;

  // The idle sweep's: how often it has found the same count of handled messages.
  private int handledWhenSeen;
  private byte idleLooks = IN_USE;

  Resident(KeyedGroup<K, M> group, K key, Plan<M> plan, boolean urgent) {
    super(group, key, plan);
    this.urgent = urgent;
  }

  abstract void reconcile();

  abstract boolean hasEnded();

  /** Returns whether it has been given a slot, and so may start. */
  final boolean hasSlot() {
    return hasSlot;
  }

  /** Called once its predecessors have ended. May be repeated. */
  final void requestSlot() {
    synchronized (this) {
      if (requested) {
        return;
      }
      requested = true;
    }
    group.slots.request(activation(), urgent);
  }

  /** Lets it start without waiting for a slot. */
  final void urge() {
    if (hasSlot || urgent) {
      return;
    }
    synchronized (this) {
      urgent = true;
      if (!requested) {
        return;
      }
    }
    group.slots.request(activation(), true);
  }

  /** Returns false if it has no use for the slot. */
  final synchronized boolean takeSlot() {
    if (hasSlot || hasEnded()) {
      return false;
    }
    hasSlot = true;
    reconcile();
    return true;
  }

  /** Gives back its admission, its slot and its ticket, as far as it still has them. */
  final void vacate() {
    boolean returnsSlot;
    Ticket held;
    synchronized (this) {
      dismiss();
      returnsSlot = hasSlot && !slotReturned;
      slotReturned = hasSlot;
      held = ticket;
      ticket = null;
    }
    if (returnsSlot) {
      group.slots.release();
    }
    if (held != null) {
      group.slots.idle.cancel(held, group.slots.taken());
    }
    if (group.slots.isLimited()) {
      group.slots.serve();
    }
  }

  private void dismiss() {
    if (admitted) {
      admitted = false;
      group.slots.dismiss();
    }
  }

  /** One that has a stash may yet be sent what unlocks it, so it stays, and only lends its slot. */
  @Override
  final boolean makesWayInDrain() {
    synchronized (this) {
      if (admitted && group.slots.tryDismissExcess()) {
        admitted = false;
      }
      if (admitted || slotReturned) {
        return false;
      }
    }
    if (!cell.holdsWork()) {
      return true;
    }
    vacate();
    return false;
  }

  @Override
  public final void onIdle() {
    if (!group.slots.isLimited()) {
      return;
    }
    // It has gone idle before it reads this, and makeRoom clears this before it looks.
    Ticket held = ticket;
    if (held != null) {
      group.slots.idle.stamp(held, cell.handled());
    } else if (queueUp()) {
      group.slots.serve();
    }
  }

  private synchronized boolean queueUp() {
    if (ticket != null || isLeaving() || cell.holdsWork()) {
      return false;
    }
    Ticket made = group.slots.idle.ticketFor(activation());
    ticket = made;
    group.slots.idle.add(made);
    return true;
  }

  /** Its ticket has come up. Returns whether it is being passivated, and no longer admitted. */
  final boolean makeRoom() {
    synchronized (this) {
      ticket = null;
      if (!tryPassivate()) {
        return false;
      }
      dismiss();
    }
    goQuiet();
    return true;
  }

  /** Called when keys or senders have waited in vain for a slot. */
  final synchronized void review() {
    if (!admitted && !hasEnded() && group.isOpen()) {
      admitted = true;
      group.slots.readmit();
    } else if (cell.mayPassivate()) {
      boolean unused = queueUp();
    }
  }

  /** One look of the idle sweep. */
  final void passivateIfIdleFor(int looks) {
    synchronized (this) {
      // Before the count is read, or a long call could end in between and seem long past.
      boolean isIdle = cell.mayPassivate();
      int handled = (int) cell.handled();
      if (!isIdle && cell.holdsWork()) {
        idleLooks = IN_USE;
      } else if (handled != handledWhenSeen) {
        handledWhenSeen = handled;
        idleLooks = 0;
      } else if (idleLooks < looks) {
        idleLooks++;
      }
      if (!isIdle || idleLooks < looks || !tryPassivate()) {
        return;
      }
    }
    goQuiet();
  }

  /** Called under this lock. */
  final void restartIdleClock() {
    idleLooks = IN_USE;
  }

  /** Under this lock, so that late mail never goes to an actor that this has closed. */
  private boolean tryPassivate() {
    if (isLeaving() || !group.isOpen() || !cell.tryPassivate()) {
      return false;
    }
    leave();
    return true;
  }
}
