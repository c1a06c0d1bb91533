package dev.understudy.runtime.send;

import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.waiting.Hindrance;
import dev.understudy.runtime.waiting.WaitGraph;
import org.jspecify.annotations.Nullable;

/**
 * Watches a full mailbox from which nothing is taken while senders wait. Its actor may be waiting
 * for one of them, through a lock or a future that the wait graph cannot see. So once the patience
 * for what holds it up has run out, the mailbox is given extra room, at a fixed rate.
 *
 * <p>The next take withdraws all of that room, and the next standstill must first earn again what
 * is still queued. So together they let in no more than the longest of them, and an actor that is
 * merely slow still holds its senders.
 *
 * <p>Looks grow rarer while nothing changes, so that a long wait costs next to no CPU. Fields are
 * written under this lock.
 */
final class Standstill {
  /** Room for this many more messages with each step: 4,000 a second. */
  private static final int ROOM_PER_STEP = 40;

  private static final long STEP_NANOS = 10_000_000;

  /** How soon to look after a change. */
  private static final long SOON_NANOS = 25_000_000;

  private final Destination target;
  private final Services services;

  /** Whether nothing has been taken since {@code since}. */
  private volatile boolean still;

  private volatile int extraRoom;
  private volatile boolean unexplained;
  private volatile boolean hopeless;
  private volatile boolean looksSoon;
  // how far others than earlier standstills had overdrawn it at the first step
  private int ownExcess;
  private int excessAtFirstStep;
  private int lent; // by earlier standstills, as far as it may still be queued
  private boolean warned;
  private long since;
  private long interval;
  private @Nullable Look next;

  Standstill(Destination target) {
    this.target = target;
    this.services = target.node().services();
  }

  /** Returns how far past its capacity the mailbox takes waiting senders now. */
  int extraRoom() {
    return extraRoom;
  }

  /** Returns the most room to give a mailbox, which leaves some for senders that cannot wait. */
  int mostRoom(int excess) {
    return services.hardLimit() - (services.hardLimit() - excess) / 4;
  }

  private int excess() {
    return Math.max(0, target.backlog() - target.capacity());
  }

  /** Returns whether the actor has been left waiting for a library future or for an executor. */
  boolean isUnexplained() {
    return unexplained;
  }

  /** Returns whether the most room is used up, and even the patience for slow work has run out. */
  boolean isHopeless() {
    return hopeless;
  }

  /** Called after every take. It writes only once between two looks. */
  void onTake() {
    if (still) {
      end();
    }
  }

  private synchronized void end() {
    still = false;
    lent += extraRoom == 0 ? 0 : Math.max(0, excess() - excessAtFirstStep);
    extraRoom = 0;
    unexplained = false;
    hopeless = false;
    if (next != null) {
      watch();
    }
  }

  /** Called after a change among the senders that wait. */
  void watch() {
    // In a simulation no call can wait, so the graph is complete.
    if (!looksSoon && !services.isSimulated()) {
      lookIn(SOON_NANOS);
    }
  }

  private synchronized void lookIn(long nanos) {
    if (next != null) {
      next.unset();
    }
    interval = nanos;
    looksSoon = nanos <= SOON_NANOS;
    next = new Look();
    services.timers().set(next, services.timers().after(nanos));
  }

  private void look(Look look) {
    Hindrance hindrance = still ? WaitGraph.hindranceOf(target.participant()) : null;
    if (hindrance != null) {
      // Edges change unannounced, as when one of several answers comes or a worker proves slow.
      target.onStandstill();
      WaitGraph.check(target.participant());
    }
    if (decide(look, hindrance)) {
      target.waitingSenders().serve();
    }
  }

  /** Sets the next look, if one is needed, and returns whether room was added. */
  private synchronized boolean decide(Look look, @Nullable Hindrance hindrance) {
    if (next != look) {
      return false;
    }
    next = null;
    // Cleared before the line is read: a sender that joins meanwhile is seen, or sets a look.
    looksSoon = false;
    Timers timers = services.timers();
    long longer = Math.max(SOON_NANOS, interval + interval / 4);
    if (!target.waitingSenders().hasWaiters()) {
      return false;
    } else if (!still || hindrance == null) {
      still = true;
      since = timers.now();
      lookIn(SOON_NANOS);
    } else if (hindrance == Hindrance.NONE) {
      since = timers.now();
      lookIn(2 * interval);
    } else {
      long waited = timers.now() - since;
      long left = hindrance.patience(services.patienceNanos()) - waited;
      boolean grows = left <= 0 && step(hindrance);
      unexplained = left <= 0 && hindrance == Hindrance.UNSEEN;
      hopeless =
          !grows && extraRoom > 0 && waited >= Hindrance.WORK.patience(services.patienceNanos());
      lookIn(grows ? STEP_NANOS : left <= 0 ? longer : Math.min(left, longer));
      return grows;
    }
    return false;
  }

  /** Adds room, on top of what the mailbox was overdrawn by. Returns false at the most. */
  private boolean step(Hindrance hindrance) {
    int excess = excess();
    // Senders that cannot wait, such as the actor itself, may have gone past all that is given.
    boolean overtaken = extraRoom == mostRoom(ownExcess) && excess > extraRoom;
    if (extraRoom == 0 || overtaken) {
      lent = overtaken ? 0 : Math.min(lent, excess);
      ownExcess = excess - lent;
      excessAtFirstStep = excess;
      if (extraRoom == 0 && hindrance != Hindrance.UNSEEN) {
        warn();
      }
    }
    int before = extraRoom;
    long more = (long) Math.max(before, ownExcess) + ROOM_PER_STEP;
    extraRoom = (int) Math.min(more, mostRoom(ownExcess));
    return extraRoom > before;
  }

  private void warn() {
    if (!warned) {
      warned = true;
      target.node().services().reporter().standstill(target.node());
    }
  }

  private final class Look extends Alarm {
    @Override
    protected void fire() {
      look(this);
    }
  }
}
