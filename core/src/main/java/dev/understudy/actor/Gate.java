package dev.understudy.actor;

import com.google.common.math.IntMath;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.waiting.Party;
import dev.understudy.runtime.waiting.Wait;
import dev.understudy.runtime.waiting.Waits;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The senders that wait for room in one inbox, first come first served. Whoever makes room queues a
 * waiting thread's message for it, so actors that overdraw cannot starve that thread.
 *
 * <p>Waking a thread costs as much as hundreds of messages, so for its first millisecond a thread
 * is served only once the inbox is half empty. A sender writes {@code serveBelow} and then reads
 * the backlog; the consumer writes the backlog and then reads {@code serveBelow}. With a fence in
 * between, no room is missed. An actor pays for that fence only once another actor has paused on
 * it. Until then each side may miss the other's latest write, so a waiting thread looks again a
 * little later.
 */
final class Gate {
  private static final long SPIN_NANOS = 30_000;
  private static final long PATIENCE_NANOS = 1_000_000;

  private final Inbox<?> inbox;
  private final Standstill standstill;
  private final Set<Ticket> line = new LinkedHashSet<>(); // guarded by this
  private volatile int serveBelow; // 0 while nobody waits; written under this lock
  private volatile boolean fenced;
  private final AtomicInteger overtaken = new AtomicInteger(); // since the line last moved
  private int leastBacklog; // confined to the one consumer: no more than is queued

  Gate(Inbox<?> inbox) {
    this.inbox = inbox;
    this.standstill = new Standstill(inbox);
  }

  Standstill standstill() {
    return standstill;
  }

  boolean hasWaiters() {
    return serveBelow > 0;
  }

  private void recheckSoon() {
    if (!inbox.node().engine.isSimulated()) {
      inbox.node().engine.timers.schedule(PATIENCE_NANOS, this::serveIfRoom);
    }
  }

  /** As {@link #onTake}, for an only consumer, whose take was no fence. */
  void onOwnTake() {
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
      leastBacklog = inbox.backlog();
      if (leastBacklog < below) {
        serve();
      }
    }
  }

  /** Called after a message was taken. */
  void onTake() {
    standstill.onTake();
    serveIfRoom();
  }

  private void serveIfRoom() {
    int below = serveBelow;
    if (below > 0 && inbox.backlog() < below) {
      serve();
    }
  }

  /**
   * Called after a send went past the capacity. Senders that cannot wait, such as the actor itself,
   * could keep the inbox full for ever. Once they have replaced all that it holds, the first in
   * line would have been handled had it been queued, so it is let in.
   */
  void onOverdraft() {
    if (hasWaiters() && overtaken.incrementAndGet() >= inbox.backlog()) {
      serve(true);
    }
  }

  /** Lets in as many as there is room for; everybody, once the inbox is closed. */
  void serve() {
    serve(false);
  }

  private void serve(boolean firstIsDue) {
    List<Ticket> served = new ArrayList<>();
    synchronized (this) {
      int extra = standstill.extraRoom();
      boolean due = firstIsDue && overtaken.getAndSet(0) > 0;
      for (Iterator<Ticket> tickets = line.iterator(); tickets.hasNext(); due = false) {
        Ticket ticket = tickets.next();
        if (ticket.tryEnter(due ? standstill.mostRoom() : ticket.isTimed() ? 0 : extra)) {
          tickets.remove();
          served.add(ticket);
          overtaken.set(0);
        } else if (extra == 0 || !ticket.isTimed()) {
          break;
        }
      }
      if (line.isEmpty()) {
        serveBelow = 0;
      }
    }
    served.forEach(Ticket::wake);
  }

  /** Puts a paused actor in the line, to be served as soon as there is room. */
  void join(Ticket ticket) {
    if (!fenced) {
      fenced = true;
      // The consumer may be in a take that began before it could see the flag, or this gate.
      recheckSoon();
    }
    join(ticket, inbox.settings().capacity());
    standstill.watch();
  }

  private void join(Ticket ticket, int below) {
    synchronized (this) {
      if (ticket.isOver()) {
        return;
      }
      line.add(ticket);
      serveBelow = Math.max(serveBelow, below);
    }
    if (inbox.isClosed() || standstill.extraRoom() > 0) {
      serve();
    } else {
      serveIfRoom();
    }
  }

  synchronized void leave(Ticket ticket) {
    if (!line.remove(ticket)) {
      return;
    } else if (line.isEmpty()) {
      serveBelow = 0;
      overtaken.set(0);
    } else if (ticket.released() != null) {
      standstill.watch();
    }
  }

  private boolean spinUntilHalfEmpty(Ticket ticket) {
    join(ticket, (inbox.settings().capacity() + 1) / 2);
    return Spinner.spin(ticket::isOver, SPIN_NANOS);
  }

  /** Gives the consumer a few microseconds to make room, and returns whether it has. */
  boolean hesitate() {
    Ticket ticket = Ticket.forDebt(inbox, null, 0);
    try {
      return spinUntilHalfEmpty(ticket);
    } finally {
      if (!ticket.isOver()) {
        leave(ticket);
      }
    }
  }

  /** Holds the thread. Returns {@code FULL} after a timeout, an interrupt or a release. */
  SendResult await(Ticket ticket, long deadline) {
    Waits waits = inbox.node().engine.waits;
    try {
      long patientUntil = waits.timers().after(PATIENCE_NANOS);
      if (patientUntil < deadline && waits.maySpin()) {
        if (!spinUntilHalfEmpty(ticket)) {
          serveIfRoom();
          Waits.Outcome unused = waits.await(ticket, patientUntil, true);
        }
      }
      if (!ticket.isOver()) {
        join(ticket, inbox.settings().capacity());
        if (!ticket.isOver()) {
          recheckSoon();
          standstill.watch();
        }
        Waits.Outcome unused = waits.await(ticket, deadline, true);
      }
    } finally {
      if (!ticket.isOver()) {
        leave(ticket);
      }
    }
    return ticket.result;
  }

  /** A place in the line. */
  static final class Ticket extends Wait {
    private enum Kind {
      /** Runs on if its thread cannot be replaced. */
      DEBT,
      /** Waits even so. */
      TELL,
      /** Ends by its timeout, and so needs no extra room. */
      OFFER
    }

    private final Inbox<?> inbox;
    private final @Nullable Object item;
    private final @Nullable Cell<?> paused;
    private final Kind kind;
    private final int overdrawn;
    private volatile SendResult result = SendResult.FULL; // written under the gate's lock

    private Ticket(
        Inbox<?> inbox, @Nullable Object item, @Nullable Cell<?> paused, Kind kind, int overdrawn) {
      super(paused == null ? Thread.currentThread() : null);
      this.inbox = inbox;
      this.item = item;
      this.paused = paused;
      this.kind = kind;
      this.overdrawn = overdrawn;
    }

    static Ticket forTell(Inbox<?> inbox, Object item) {
      return new Ticket(inbox, item, null, Kind.TELL, 1);
    }

    static Ticket forOffer(Inbox<?> inbox, Object item) {
      return new Ticket(inbox, item, null, Kind.OFFER, 0);
    }

    /** Returns a ticket for an offer that only wants to know when there is room. */
    static Ticket forRoom(Inbox<?> inbox, @Nullable Cell<?> paused) {
      return new Ticket(inbox, null, paused, Kind.OFFER, 0);
    }

    /**
     * Returns a ticket with nothing to send, for a paused actor or else the calling thread.
     *
     * @param overdrawn how many messages its latest call has sent past a capacity
     */
    static Ticket forDebt(Inbox<?> inbox, @Nullable Cell<?> paused, int overdrawn) {
      return new Ticket(inbox, null, paused, Kind.DEBT, overdrawn);
    }

    private boolean tryEnter(int extraRoom) {
      int limit = IntMath.saturatedAdd(inbox.settings().capacity(), extraRoom);
      if (item != null) {
        result = inbox.put(item, limit);
      } else if (inbox.isClosed() || inbox.backlog() < limit) {
        result = SendResult.ACCEPTED;
      }
      return isOver();
    }

    @Override
    public boolean isOver() {
      return result != SendResult.FULL;
    }

    @Override
    protected Party target() {
      return inbox.party();
    }

    @Override
    protected boolean isForRoom() {
      return true;
    }

    /**
     * The actor that sends the least for each message that it takes is the one that shrinks the
     * backlog. But it is not let run for ever: that would keep making room for outside senders, and
     * move all their messages into its receiver's mailbox.
     */
    @Override
    protected long costOfRelease() {
      if (kind == Kind.OFFER) {
        return Long.MAX_VALUE; // it would be refused
      }
      long excess = Math.max(0, inbox.backlog() - inbox.settings().capacity());
      boolean nearLimit = excess >= inbox.node().engine.hardLimit / 2;
      return (excess + 1) * (nearLimit ? Integer.MAX_VALUE : overdrawn);
    }

    @Override
    protected boolean isTimed() {
      return kind == Kind.OFFER;
    }

    @Override
    protected boolean mayHoldThread() {
      return kind != Kind.DEBT;
    }

    @Override
    public void wake() {
      if (paused == null) {
        super.wake();
      } else {
        paused.signal(Signals.POKE);
      }
    }
  }
}
