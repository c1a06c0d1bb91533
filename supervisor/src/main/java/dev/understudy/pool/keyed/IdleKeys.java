package dev.understudy.pool.keyed;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The keys that could make room, roughly the least recently used first. A key joins when it first
 * goes idle, and after that only stamps its own ticket, so steady traffic writes nothing that is
 * shared. One whose stamp has changed by the time it is first goes to the back instead. Takes no
 * lock.
 */
final class IdleKeys {
  /** A key's place in the queue. */
  static final class Ticket {
    private volatile @Nullable Activation<?, ?> holder;

    // How many keys had joined when it took its place, and when it was last used. Hints.
    private int placedAt;
    private int usedAt;
    private long handled;

    private Ticket(Activation<?, ?> holder, int now) {
      this.holder = holder;
      placedAt = now;
      usedAt = now;
      handled = holder.cell.handled();
    }
  }

  private final Queue<Ticket> queue = new ConcurrentLinkedQueue<>();
  private final AtomicInteger joins = new AtomicInteger();
  private final AtomicInteger voided = new AtomicInteger();

  Ticket ticketFor(Activation<?, ?> key) {
    return new Ticket(key, joins.incrementAndGet());
  }

  void add(Ticket ticket) {
    queue.add(ticket);
  }

  /** Notes that the key has gone idle again. A tick is no use. */
  void stamp(Ticket ticket, long handled) {
    if (ticket.handled != handled) {
      ticket.handled = handled;
      ticket.usedAt = joins.get();
    }
  }

  /** Lets go of a key that has ended. Void tickets are swept out once they are many. */
  void cancel(Ticket ticket, int living) {
    ticket.holder = null;
    if (voided.incrementAndGet() > living / 2) {
      voided.set(0);
      queue.removeIf(each -> each.holder == null);
    }
  }

  /** May be wrongly false, until {@link #passivateOne} has been tried. */
  boolean isEmpty() {
    return queue.isEmpty();
  }

  /**
   * Returns whether a key was passivated.
   *
   * @param reprieves how many keys may go to the back, so that the search ends under any traffic
   */
  boolean passivateOne(int reprieves) {
    int left = reprieves;
    for (Ticket ticket = queue.poll(); ticket != null; ticket = queue.poll()) {
      Activation<?, ?> key = ticket.holder;
      if (key != null && ticket.usedAt != ticket.placedAt && left-- > 0) {
        ticket.placedAt = ticket.usedAt;
        queue.add(ticket);
      } else if (key != null && key.makeRoom()) {
        return true;
      }
    }
    return false;
  }
}
