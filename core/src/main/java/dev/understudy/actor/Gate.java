package dev.understudy.actor;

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
  private final Set<Ticket> line = new LinkedHashSet<>(); // guarded by this
  private volatile int serveBelow; // 0 while nobody waits; written under this lock
  private volatile boolean fenced;
  private int leastBacklog; // confined to the one consumer: no more than is queued

  Gate(Inbox<?> inbox) {
    this.inbox = inbox;
  }

  private void recheckSoon() {
    if (!inbox.node().engine.isSimulated()) {
      inbox.node().engine.timers.schedule(PATIENCE_NANOS, this::onTake);
    }
  }

  /** As {@link #onTake}, for an only consumer, whose take was no fence. */
  void onOwnTake() {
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
    int below = serveBelow;
    if (below > 0 && inbox.backlog() < below) {
      serve();
    }
  }

  /** Lets in as many as there is room for; everybody, once the inbox is closed. */
  void serve() {
    List<Ticket> served = new ArrayList<>();
    synchronized (this) {
      for (Iterator<Ticket> tickets = line.iterator(); tickets.hasNext(); ) {
        Ticket ticket = tickets.next();
        if (!ticket.tryEnter()) {
          break;
        }
        tickets.remove();
        served.add(ticket);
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
  }

  private void join(Ticket ticket, int below) {
    synchronized (this) {
      if (ticket.isOver()) {
        return;
      }
      line.add(ticket);
      serveBelow = Math.max(serveBelow, below);
    }
    if (inbox.isClosed()) {
      serve();
    } else {
      onTake();
    }
  }

  synchronized void leave(Ticket ticket) {
    if (line.remove(ticket) && line.isEmpty()) {
      serveBelow = 0;
    }
  }

  private boolean spinUntilHalfEmpty(Ticket ticket) {
    join(ticket, (inbox.settings().capacity() + 1) / 2);
    return Spinner.spin(ticket::isOver, SPIN_NANOS);
  }

  /** Gives the consumer a few microseconds to make room, and returns whether it has. */
  boolean hesitate() {
    Ticket ticket = Ticket.forRoom(inbox, null);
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
          onTake();
          Waits.Outcome unused = waits.await(ticket, patientUntil, true);
        }
      }
      if (!ticket.isOver()) {
        join(ticket, inbox.settings().capacity());
        if (!ticket.isOver()) {
          recheckSoon();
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
    private final Inbox<?> inbox;
    private final @Nullable Object item;
    private final @Nullable Cell<?> paused;
    private final boolean timed;
    private volatile SendResult result = SendResult.FULL; // written under the gate's lock

    private Ticket(Inbox<?> inbox, @Nullable Object item, @Nullable Cell<?> paused, boolean timed) {
      super(paused == null ? Thread.currentThread() : null);
      this.inbox = inbox;
      this.item = item;
      this.paused = paused;
      this.timed = timed;
    }

    static Ticket forTell(Inbox<?> inbox, Object item) {
      return new Ticket(inbox, item, null, false);
    }

    static Ticket forOffer(Inbox<?> inbox, Object item) {
      return new Ticket(inbox, item, null, true);
    }

    /** Returns a ticket with nothing to send, for a paused actor or else the calling thread. */
    static Ticket forRoom(Inbox<?> inbox, @Nullable Cell<?> paused) {
      return new Ticket(inbox, null, paused, false);
    }

    private boolean tryEnter() {
      int capacity = inbox.settings().capacity();
      if (item != null) {
        result = inbox.put(item, capacity);
      } else if (inbox.isClosed() || inbox.backlog() < capacity) {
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

    @Override
    protected boolean mayHoldThread() {
      return timed;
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
