package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Exit;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Phase;
import org.jspecify.annotations.Nullable;

/** A stop of one instance that takes time: the exit that it will have, and the limit on a halt. */
final class PendingStop {
  private final Lifecycle<?> actor;
  private @Nullable Exit exit; // confined to the turn
  private volatile @Nullable Alarm limit; // cleared under the actor's lock

  PendingStop(Lifecycle<?> actor) {
    this.actor = actor;
  }

  /** Keeps the exit until the last child has ended. */
  void awaitChildren(Exit later) {
    exit = later;
  }

  Exit exit() {
    return checkNotNull(exit);
  }

  /** Applies the stop timeout to a halt: the instance becomes overdue, and the mailbox is kept. */
  void limitHalt(long nanos) {
    Alarm alarm =
        new Alarm() {
          @Override
          protected void fire() {
            synchronized (actor) {
              if (limit != this) {
                return;
              }
              actor.signal(Signals.OVERDUE);
            }
            actor.services().watchdog().press(actor);
          }
        };
    limit = alarm;
    Timers timers = actor.services().timers();
    timers.set(alarm, timers.after(nanos));
    if (actor.phase() == Phase.ENDED) {
      alarm.unset();
    }
  }

  /** The instance has ended. For the turn. */
  void finish() {
    exit = null;
    Alarm alarm = limit;
    if (alarm == null) {
      return;
    }
    alarm.unset();
    synchronized (actor) {
      limit = null;
      // An abandoned call may yet return, and only this signal makes it look at its fate.
      if (actor.hasTurns() && (actor.clearSignals(Signals.OVERDUE) & Signals.EXPIRED) != 0) {
        actor.signal(Signals.OVERDUE);
      }
    }
  }
}
