package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.scheduling.Runner;
import org.jspecify.annotations.Nullable;

/** One turn of an actor: signals first, then messages until the mailbox or the slice runs out. */
final class Turn {
  private Turn() {}

  static <M> void run(Cell<M> cell, Runner runner) {
    while (true) {
      Object item = null;
      if (cell.signals != 0 || !cell.unhindered) {
        if (!Lifecycle.attend(cell, runner)) {
          return;
        }
        item = Failures.takeRetry(cell);
      }
      if (item == null) {
        item = take(cell);
      }
      if (item == null) {
        if (rest(cell, runner)) {
          return;
        }
      } else if (!handle(cell, runner, item)) {
        return;
      } else if (runner.isSpent()) {
        if (!cell.unhindered || cell.seat != null || !goIdle(cell)) {
          cell.dispatcher.dispatch(cell);
        }
        return;
      }
    }
  }

  private static @Nullable Object take(Cell<?> cell) {
    Object item = cell.mailbox.take();
    Gate gate = cell.gate;
    if (gate != null && item != null) {
      gate.onTake();
    }
    return cell.seat == null ? item : cell.seat.next(item);
  }

  /** Called when there was nothing to take. Returns whether the turn is over. */
  @SuppressWarnings("ThreadPriorityCheck") // the yield is for speed only
  private static boolean rest(Cell<?> cell, Runner runner) {
    if ((cell.seat == null || cell.seat.rest(runner)) && goIdle(cell)) {
      return true;
    }
    if (Lifecycle.isDrained(cell)) {
      cell.unhindered = false;
      return false;
    }
    // A sender that has swapped the tail may have been descheduled before it linked its node.
    for (int tries = 0; tries < 64; tries++) {
      if (cell.mailbox.hasItem()
          || cell.signals != 0
          || (cell.seat != null && cell.seat.hasWork())) {
        return false;
      }
      Thread.onSpinWait();
    }
    Thread.yield();
    runner.spend();
    cell.dispatcher.dispatch(cell);
    return true;
  }

  private static boolean goIdle(Cell<?> cell) {
    // A signal that found the mailbox still owned has not dispatched the cell.
    return cell.mailbox.tryIdle() && !(cell.has(Signals.POKE) && cell.mailbox.tryClaim());
  }

  /** Returns false if the call was abandoned, and the cell is no longer this thread's to touch. */
  @SuppressWarnings("unchecked") // only an M or an envelope is ever sent to a Cell<M>
  private static <M> boolean handle(Cell<M> cell, Runner runner, Object item) {
    Instance<M> instance = checkNotNull(cell.instance);
    if (item instanceof Envelope envelope) {
      return handleEnvelope(cell, runner, instance, envelope);
    }
    Throwable thrown = null;
    runner.beginCall(item);
    try {
      instance.actor.receive((M) item, instance);
    } catch (Throwable e) {
      thrown = e;
    }
    thrown = Calls.end(cell, runner, thrown);
    if (thrown != null) {
      return Failures.inHandler(cell, item, thrown);
    }
    count(cell, runner);
    return true;
  }

  @SuppressWarnings("unchecked") // as above
  private static <M> boolean handleEnvelope(
      Cell<M> cell, Runner runner, Instance<M> instance, Envelope envelope) {
    if (!envelope.admit(cell)) {
      runner.spend();
      return true;
    }
    Throwable thrown =
        Calls.make(
            cell, runner, envelope, () -> instance.actor.receive((M) envelope.open(), instance));
    if (thrown != null) {
      return Failures.inHandler(cell, envelope, thrown);
    }
    envelope.handled();
    if (envelope.isInLedger()) {
      count(cell, runner);
    }
    return true;
  }

  private static void count(Cell<?> cell, Runner runner) {
    cell.handled++;
    runner.countHandled();
  }
}
