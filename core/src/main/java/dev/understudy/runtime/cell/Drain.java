package dev.understudy.runtime.cell;

import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.message.Arrival;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Tenancy;
import org.jspecify.annotations.Nullable;

/**
 * What is left for an actor to do once its mailbox is closed. Beside the mailbox that is a retry,
 * an await, what was unstashed, its pool's queue, and <i>late</i> items, which found the mailbox
 * closed: piped results and a key's mail from other keys. For the owner of the mailbox, except
 * where noted.
 */
final class Drain {
  private Drain() {}

  /** Returns whether the actor or an ancestor has been told to stop. For any thread. */
  static boolean hasBegun(Lifecycle<?> actor) {
    for (Node node = actor; node != null; node = node.parentIfAny()) {
      // Only a supervisor dooms its descendants at once. An actor drains its own mailbox first.
      if (node instanceof Lifecycle<?> above && above.isClosing()) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether the mailbox is closed and all that has come so far has been handled. */
  static boolean isEmptied(Lifecycle<?> actor) {
    if (!actor.mailbox().isDrained()) {
      return false;
    }
    Intake intake = actor.intakeIfAny();
    Failures failures = actor.failuresIfAny();
    MessageSource source = actor.source();
    Tenancy tenancy = actor.tenancy();
    return (intake == null || !intake.deferral().holdsUpDrain())
        && (failures == null || !failures.hasRetry())
        && (source == null || !source.hasWork())
        && (tenancy == null || !tenancy.hasLate());
  }

  /** Returns whether it is emptied, and nothing more is to come. */
  static boolean isOver(Lifecycle<?> actor) {
    if (!isEmptied(actor)) {
      return false;
    }
    Pipes pipes = actor.pipes();
    Tenancy tenancy = actor.tenancy();
    return (pipes == null || !pipes.holdUpDrain()) && (tenancy == null || tenancy.mayEnd());
  }

  /** Returns whether all that is left to handle is late items that have not come yet. */
  static boolean isWaiting(Lifecycle<?> actor) {
    Pipes pipes = actor.pipes();
    Tenancy tenancy = actor.tenancy();
    return (pipes != null && isEmptied(actor) && pipes.holdUpDrain() && !pipes.hasLate())
        || (tenancy != null && tenancy.isHeld());
  }

  /** Returns whether a late item is next. */
  static boolean hasLate(Lifecycle<?> actor) {
    Pipes pipes = actor.pipes();
    Tenancy tenancy = actor.tenancy();
    return actor.mailbox().isDrained()
        && ((pipes != null && pipes.hasLate()) || (tenancy != null && tenancy.hasLate()));
  }

  /** Removes the next item if it is a late one. */
  static @Nullable Object takeLate(Lifecycle<?> actor) {
    Pipes pipes = actor.pipes();
    Tenancy tenancy = actor.tenancy();
    if ((pipes == null && tenancy == null) || !actor.mailbox().isDrained()) {
      return null;
    }
    Object piped = pipes == null ? null : pipes.takeLate();
    return piped != null || tenancy == null ? piped : tenancy.takeLate();
  }

  /** Reports what a closed actor has yet to handle. */
  static void discardMail(Lifecycle<?> actor, DeadLetter.Reason reason, @Nullable Throwable cause) {
    Failures failures = actor.failuresIfAny();
    if (failures != null) {
      failures.discardRetry(reason, cause);
    }
    discardStash(actor, reason, cause);
    for (int tries = 0; actor.isClosed() && !actor.mailbox().isDrained(); ) {
      Object item = Arrival.unwrap(actor.mailbox().take());
      if (item == null) {
        Mailbox.pause(tries++);
      } else {
        actor.reporter().deadLetter(actor, item, reason, cause);
      }
    }
  }

  static void discardStash(
      Lifecycle<?> actor, DeadLetter.Reason reason, @Nullable Throwable cause) {
    Intake intake = actor.intakeIfAny();
    if (intake != null) {
      intake.deferral().discardStash(reason, cause);
    }
  }
}
