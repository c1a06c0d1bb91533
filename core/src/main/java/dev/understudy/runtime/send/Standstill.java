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
 * <p>The next take withdraws all of that room. A backlog is therefore bounded by the longest single
 * standstill, however many there are, and an actor that is merely slow still holds its senders.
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

  /** Returns the most that it ever does, which leaves some for senders that cannot wait. */
  int mostRoom() {
    return services.hardLimit() - services.hardLimit() / 4;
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
      boolean grows = left <= 0 && extraRoom < mostRoom();
      extraRoom += grows ? Math.min(ROOM_PER_STEP, mostRoom() - extraRoom) : 0;
      unexplained = left <= 0 && hindrance == Hindrance.UNSEEN;
      hopeless =
          extraRoom == mostRoom() && waited >= Hindrance.WORK.patience(services.patienceNanos());
      lookIn(grows ? STEP_NANOS : left <= 0 ? longer : Math.min(left, longer));
      return grows;
    }
    return false;
  }

  private final class Look extends Alarm {
    @Override
    protected void fire() {
      look(this);
    }
  }
}
