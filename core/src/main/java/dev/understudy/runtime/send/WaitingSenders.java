package dev.understudy.runtime.send;

import dev.understudy.actor.SendResult;
import dev.understudy.runtime.waiting.Waits;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The senders that wait for room in one mailbox, in the order of their coming. Whoever makes room
 * queues a waiting thread's message for it, so actors that overdraw cannot starve that thread.
 *
 * <p>Waking a thread costs as much as hundreds of messages, so for its first 4 ms a thread is
 * patient. While it spins, it is served once the mailbox is half empty. After that it dozes: the
 * first dozer is woken when the mailbox is nearly empty, and each further one when it is empty. So
 * a spinner may pass a dozer, and nobody passes a thread that has waited for longer.
 *
 * <p>A sender writes {@code serveBelow} and then reads the backlog; the consumer writes the backlog
 * and then reads {@code serveBelow}. With a fence in between, no room is missed. An actor pays for
 * that fence only once another actor has paused on it. Until then each side may miss the other's
 * latest write, so a waiting thread looks again a little later.
 */
public final class WaitingSenders {
  /** Why the line is served. */
  private enum Occasion {
    /** Messages have been taken, which alone may leave dozers asleep. */
    ROOM,
    /** See {@link #onOverdraft}. */
    FIRST_IS_DUE,
    /** Anything else. */
    CHANGE
  }

  private static final long PATIENCE_NANOS = 4_000_000;
  private static final long RECHECK_NANOS = 1_000_000;

  private final Destination target;
  private final Standstill standstill;
  private final RoomSpin spin = new RoomSpin();
  private final Set<RoomWait> line = new LinkedHashSet<>(); // guarded by this
  private volatile int serveBelow; // 0 while nobody waits; written under this lock
  private volatile boolean fenced;
  private volatile boolean unwanted;
  private volatile boolean retired; // its target has another line, or none; set under this lock
  private int pins; // senders that are joining or waiting; guarded by this
  private final AtomicInteger overtaken = new AtomicInteger(); // since the line last moved
  private int leastBacklog; // confined to the one consumer: no more than is queued

  public WaitingSenders(Destination target) {
    this.target = target;
    this.standstill = new Standstill(target);
  }

  Standstill standstill() {
    return standstill;
  }

  /** Lets {@link #tryRetire} succeed from now on. */
  public void retireWhenUnused() {
    unwanted = true;
  }

  /** Returns true if nobody waits here, and nobody will: later senders ask their target again. */
  public boolean tryRetire() {
    if (unwanted) {
      synchronized (this) {
        retired = retired || (pins == 0 && line.isEmpty());
      }
    }
    return retired;
  }

  /** Returns whether {@link #tryRetire} has succeeded. */
  public boolean isRetired() {
    return retired;
  }

  /** Returns the target's line, which stays so until {@link #unpin}. */
  private WaitingSenders pin() {
    synchronized (this) {
      if (!retired) {
        pins++;
        return this;
      }
    }
    return target.waitingSenders().pin();
  }

  private synchronized void unpin() {
    pins--;
  }

  /** Returns whether any sender is in the line. */
  public boolean hasWaiters() {
    return serveBelow > 0;
  }

  private void recheckSoon() {
    if (!target.node().services().isSimulated()) {
      target.node().services().timers().schedule(RECHECK_NANOS, this::serveIfRoom);
    }
  }

  /** As {@link #onTake}, for an only consumer, whose take was no fence. */
  public void onOwnTake() {
    standstill.onTake();
    if (fenced) {
      VarHandle.fullFence();
    }
    int below = serveBelow;
    if (below == 0 && leastBacklog == 0) {
      return; // with no write, as senders may be reading this object's neighbours
    }
    // Counting down saves reading the senders' end, which would take the cache line from them.
    leastBacklog = below == 0 ? 0 : leastBacklog - 1;
    if (leastBacklog < below) {
      leastBacklog = target.backlog();
      if (leastBacklog < below) {
        serve(Occasion.ROOM);
      }
    }
  }

  /** Called after a message was taken. */
  public void onTake() {
    standstill.onTake();
    serveIfRoom();
  }

  private void serveIfRoom() {
    int below = serveBelow;
    if (below > 0 && target.backlog() < below) {
      serve(Occasion.ROOM);
    }
  }

  /**
   * Called after a send went past the capacity. Senders that cannot wait, such as the actor itself,
   * could keep the mailbox full for ever. Once they have replaced all that it holds, the first in
   * line would have been handled had it been queued, so it is let in.
   */
  void onOverdraft() {
    if (hasWaiters() && overtaken.incrementAndGet() >= target.backlog()) {
      serve(Occasion.FIRST_IS_DUE);
    }
  }

  /** Lets in as many as there is room for; everybody, once the mailbox is closed. */
  public void serve() {
    serve(Occasion.CHANGE);
  }

  private void serve(Occasion occasion) {
    List<RoomWait> served = new ArrayList<>();
    synchronized (this) {
      int extra = standstill.extraRoom();
      boolean due = occasion == Occasion.FIRST_IS_DUE && overtaken.getAndSet(0) > 0;
      // One impatient sender ends the dozing, so that it overtakes nobody.
      boolean mayDoze =
          occasion == Occasion.ROOM && serveBelow < target.capacity() && !target.lingers();
      int wakeBelow = target.capacity() / 8 + 1;
      int dozers = 0;
      for (Iterator<RoomWait> waits = line.iterator(); waits.hasNext(); due = false) {
        RoomWait wait = waits.next();
        if (mayDoze && wait.isDozing() && (dozers > 0 || target.backlog() >= wakeBelow)) {
          dozers++;
        } else if (wait.tryEnter(due ? standstill.mostRoom(0) : wait.isTimed() ? 0 : extra)) {
          waits.remove();
          served.add(wait);
          overtaken.set(0);
          wakeBelow = wait.isDozing() ? 1 : wakeBelow;
        } else if (extra == 0 || !wait.isTimed()) {
          break;
        }
      }
      if (line.size() == dozers) {
        serveBelow = dozers == 0 ? 0 : wakeBelow;
      }
    }
    served.forEach(RoomWait::wake);
  }

  /** Puts a paused actor in the line, to be served as soon as there is room. */
  void join(RoomWait wait) {
    WaitingSenders pinned = pin();
    try {
      pinned.joinPaused(wait);
    } finally {
      pinned.unpin();
    }
  }

  private void joinPaused(RoomWait wait) {
    if (!fenced) {
      fenced = true;
      // The consumer may be in a take that began before it could see the flag, or this line.
      recheckSoon();
    }
    join(wait, target.capacity());
    standstill.watch();
  }

  /** Puts the wait in the line, to be served once the backlog is below that. */
  void join(RoomWait wait, int below) {
    synchronized (this) {
      if (wait.isOver()) {
        return;
      }
      line.add(wait);
      serveBelow = Math.max(serveBelow, below);
    }
    if (target.isClosed() || standstill.extraRoom() > 0) {
      serve();
    } else {
      serveIfRoom();
    }
  }

  synchronized void leave(RoomWait wait) {
    if (!line.remove(wait)) {
      return;
    } else if (line.isEmpty()) {
      serveBelow = 0;
      overtaken.set(0);
    } else if (wait.released() != null) {
      standstill.watch();
    }
  }

  private boolean spinUntilHalfEmpty(RoomWait wait) {
    join(wait, (target.capacity() + 1) / 2);
    return spin.spinUntil(wait::isOver) || wait.isOver();
  }

  /** Gives the consumer a few microseconds to make room, and returns whether it has. */
  boolean hesitate() {
    RoomWait wait = RoomWait.forOverdraft(target, null, 0);
    WaitingSenders pinned = pin();
    try {
      return pinned.spinUntilHalfEmpty(wait);
    } finally {
      pinned.finish(wait);
    }
  }

  /** Holds the thread. Returns {@code FULL} after a timeout, an interrupt or a release. */
  public SendResult await(RoomWait wait, long deadline) {
    WaitingSenders pinned = pin();
    try {
      pinned.waitInLine(wait, deadline);
    } finally {
      pinned.finish(wait);
    }
    return wait.result();
  }

  private void waitInLine(RoomWait wait, long deadline) {
    Waits waits = target.node().services().waits();
    long patientUntil = waits.timers().after(PATIENCE_NANOS);
    if (patientUntil < deadline && waits.maySpin() && !spinUntilHalfEmpty(wait)) {
      wait.doze();
      serveIfRoom();
      Waits.Outcome unused = waits.await(wait, patientUntil, true);
    }
    if (!wait.isOver()) {
      join(wait, target.capacity());
      if (!wait.isOver()) {
        recheckSoon();
        standstill.watch();
      }
      Waits.Outcome unused = waits.await(wait, deadline, true);
    }
  }

  private synchronized void finish(RoomWait wait) {
    leave(wait);
    unpin();
  }
}
