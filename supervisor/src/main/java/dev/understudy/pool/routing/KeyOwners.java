package dev.understudy.pool.routing;

import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Node;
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
 * DRAINING   that has closed; a {@link HeldMessages} takes them, while some other worker is open
 * PASSED     the worker has ended, and its held queue has gone to the next position not passed
 * </pre>
 *
 * <p>Invariant: a key's messages are in one mailbox and, behind it, that worker's held queue. A
 * position is passed only after its held queue has moved, so no later message overtakes one.
 * Changed under this lock; a send to an open worker takes none.
 */
final class KeyOwners {
  private final SupervisorNode pool;
  private final List<ActorCell<?>> workers;
  private final BooleanSupplier anyOpen;

  /** Each position itself or, once passed, a later one with only passed ones in between. */
  private final AtomicIntegerArray onward;

  private final Map<Node, HeldMessages<?>> heldFor = new HashMap<>();
  private boolean closed;

  KeyOwners(SupervisorNode pool, List<ActorCell<?>> workers, BooleanSupplier anyOpen) {
    this.pool = pool;
    this.workers = workers;
    this.anyOpen = anyOpen;
    onward = new AtomicIntegerArray(IntStream.range(0, workers.size()).toArray());
  }

  /** Returns where the keys of this position go now, or null if nowhere. */
  @Nullable LocalRef<?> destinationFor(int home) {
    ActorCell<?> worker = workers.get(holder(home));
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

  private @Nullable LocalRef<?> find(int home) {
    while (anyOpen.getAsBoolean()) {
      int position = holder(home);
      ActorCell<?> worker = workers.get(position);
      if (!worker.isClosed()) {
        return worker;
      } else if (worker.exit() == null || heldFor.containsKey(worker)) {
        // The exit is set before the call of ended, which is therefore still to come.
        return heldFor.computeIfAbsent(worker, key -> new HeldMessages<>(pool, worker, position));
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
    HeldMessages<?> held;
    Deque<Object> left;
    synchronized (this) {
      held = heldFor.get(worker);
      if (held == null) {
        return;
      }
      left = held.closeAndTake();
      // Until it is removed, the held queue keeps its position from being passed.
      while (!left.isEmpty()) {
        LocalRef<?> heir = find(after(held.position()));
        if (heir == null || heir == held) {
          break;
        } else if (heir instanceof HeldMessages<?> next) {
          left = next.inherit(left);
        } else {
          while (!left.isEmpty()
              && heir.put(left.getFirst(), Integer.MAX_VALUE) == SendResult.ACCEPTED) {
            left.removeFirst();
          }
        }
      }
      heldFor.remove(worker);
    }
    held.waitingSenders().serve();
    for (Object item : left) {
      pool.services().reporter().deadLetter(pool, item, DeadLetter.Reason.ENDED, null);
    }
  }

  /** Lets no held queue take another send. */
  void close() {
    List<HeldMessages<?>> open;
    synchronized (this) {
      open = closed ? List.of() : List.copyOf(heldFor.values());
      closed = true;
      open.forEach(HeldMessages::close);
    }
    open.forEach(held -> held.waitingSenders().serve());
  }

  synchronized boolean holdsMessages() {
    return !heldFor.isEmpty();
  }
}
