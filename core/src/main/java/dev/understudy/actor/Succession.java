package dev.understudy.actor;

import dev.understudy.event.DeadLetter;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Who has the keys of each position in a pool.
 *
 * <pre>
 * OPEN       the worker's mailbox takes them
 * DRAINING   that has closed; a {@link Handover} takes them, while some other worker is open
 * PASSED     the worker has ended, and its handover has gone to the next position not passed
 * </pre>
 *
 * <p>Invariant: a key's messages are in one mailbox and, behind it, that worker's handover. A
 * position is passed only after its handover has moved, so no later message overtakes one. Changed
 * under this lock; a send to an open worker takes none.
 */
final class Succession {
  private final Branch pool;
  private final List<Cell<?>> workers;
  private final BooleanSupplier anyOpen;

  /** Each position itself or, once passed, a later one with only passed ones in between. */
  private final AtomicIntegerArray onward;

  private final Map<Node, Handover<?>> handovers = new HashMap<>();
  private boolean closed;

  Succession(Branch pool, List<Cell<?>> workers, BooleanSupplier anyOpen) {
    this.pool = pool;
    this.workers = workers;
    this.anyOpen = anyOpen;
    onward = new AtomicIntegerArray(IntStream.range(0, workers.size()).toArray());
  }

  /** Returns where the keys of this position go now, or null if nowhere. */
  @Nullable Inbox<?> inboxFor(int home) {
    Cell<?> worker = workers.get(holder(home));
    if (!worker.isClosed()) {
      return worker;
    }
    synchronized (this) {
      return closed ? null : find(home);
    }
  }

  private int holder(int home) {
    int at = home;
    for (int next = onward.get(at); next != at; next = onward.get(at)) {
      // Each step halves the way for the next send.
      int beyond = onward.get(next);
      if (beyond != next) {
        onward.set(at, beyond);
      }
      at = beyond;
    }
    return at;
  }

  private @Nullable Inbox<?> find(int home) {
    while (anyOpen.getAsBoolean()) {
      int position = holder(home);
      Cell<?> worker = workers.get(position);
      if (!worker.isClosed()) {
        return worker;
      } else if (worker.exit() == null || handovers.containsKey(worker)) {
        // The exit is set before the call of ended, which is therefore still to come.
        return handovers.computeIfAbsent(worker, key -> new Handover<>(pool, worker, position));
      }
      int next = holder(after(position));
      if (next == position) {
        break; // the last is never passed, so that every search ends
      }
      onward.set(position, next);
    }
    return null;
  }

  private int after(int position) {
    return (position + 1) % workers.size();
  }

  /** Gives what was held for the worker's keys to their next holder, full or not. */
  void ended(Node worker) {
    Handover<?> handover;
    Deque<Object> left;
    synchronized (this) {
      handover = handovers.get(worker);
      if (handover == null) {
        return;
      }
      left = handover.closeAndTake();
      // Until it is removed, the handover keeps its position from being passed.
      while (!left.isEmpty()) {
        Inbox<?> heir = find(after(handover.position()));
        if (heir == null || heir == handover) {
          break;
        } else if (heir instanceof Handover<?> next) {
          left = next.inherit(left);
        } else {
          while (!left.isEmpty()
              && heir.put(left.getFirst(), Integer.MAX_VALUE) == SendResult.ACCEPTED) {
            left.removeFirst();
          }
        }
      }
      handovers.remove(worker);
    }
    handover.gate().serve();
    for (Object item : left) {
      pool.engine.reporter.deadLetter(pool, item, DeadLetter.Reason.ENDED, null);
    }
  }

  /** Lets no handover take another send. */
  void close() {
    List<Handover<?>> open;
    synchronized (this) {
      open = closed ? List.of() : List.copyOf(handovers.values());
      closed = true;
      open.forEach(Handover::close);
    }
    open.forEach(handover -> handover.gate().serve());
  }

  synchronized boolean holdsMessages() {
    return !handovers.isEmpty();
  }
}
