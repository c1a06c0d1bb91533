package dev.understudy.actor;

import com.google.common.math.IntMath;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.Hosted;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.waiting.Party;
import dev.understudy.runtime.waiting.VitalThreads;
import dev.understudy.runtime.waiting.WaitGraph;
import org.jspecify.annotations.Nullable;

/**
 * Slows a sender that has found an inbox full. Each kind of sender may overdraw it so far, and then
 * waits for room on its thread:
 *
 * <pre>
 * an application's thread   not at all
 * chained code, a listener  by CALLBACK_OVERDRAFT, as other chained code needs the thread
 * the JDK's delay thread    by half the hard limit, as every timeout in the JVM needs it
 * a handler                 by half the hard limit; long before, its Debts slow it
 * </pre>
 *
 * <p>A {@link Standstill} may spend a further quarter. The last is for senders that cannot wait, as
 * in a cycle.
 */
final class Backpressure {
  private static final int CALLBACK_OVERDRAFT = 8_192;
  private static final long SHORTEST_HOLD_NANOS = 1_000_000;
  private static final long LONGEST_HOLD_NANOS = 200_000_000;

  private Backpressure() {}

  /** Returns {@code FULL} after a timeout or an interrupt. */
  static SendResult send(Inbox<?> inbox, Object item, long deadline) {
    Cell<?> actor = Party.current() instanceof Cell<?> cell ? cell : null;
    int allowed = overdraftFor(actor, inbox);
    SendResult result = allowed == 0 ? SendResult.FULL : overdraw(inbox, item, allowed);
    if (result == SendResult.FULL) {
      return awaitRoom(inbox, item, actor, deadline);
    } else if (result == SendResult.ACCEPTED && actor != null && actor != inbox) {
      actor.debts().owe(inbox, deadline);
    }
    return result;
  }

  private static int overdraftFor(@Nullable Cell<?> actor, Inbox<?> inbox) {
    int hardLimit = inbox.node().engine.hardLimit;
    if (actor == inbox) {
      return hardLimit;
    } else if (actor != null || VitalThreads.isJdkDelayThread()) {
      return hardLimit / 2;
    }
    if (!VitalThreads.isCallback()) {
      return 0;
    }
    // The receiver may be waiting for a stage whose code is queued behind this.
    boolean mayBeNeeded = inbox.gate().standstill().isUnexplained();
    return Math.min(mayBeNeeded ? hardLimit : CALLBACK_OVERDRAFT, hardLimit / 2);
  }

  private static SendResult overdraw(Inbox<?> inbox, Object item, int by) {
    SendResult result = inbox.put(item, IntMath.saturatedAdd(inbox.settings().capacity(), by));
    if (result == SendResult.ACCEPTED) {
      inbox.gate().onOverdraft();
    }
    return result;
  }

  private static SendResult awaitRoom(
      Inbox<?> inbox, Object item, @Nullable Cell<?> actor, long deadline) {
    Gate.Ticket ticket = Gate.Ticket.forTell(inbox, item);
    Runner runner = Runner.current();
    SendResult result;
    try {
      boolean isReplaced = runner == null || (runner.beginSection() && actor != null);
      result =
          isReplaced
              ? inbox.gate().await(ticket, deadline)
              : hold(inbox, ticket, item, actor, deadline);
    } finally {
      if (runner != null) {
        runner.endSection();
      }
    }
    boolean cannotWait =
        ticket.released() != null || (actor != null && Thread.currentThread().isInterrupted());
    return result == SendResult.FULL && cannotWait ? overdrawToLimit(inbox, item, actor) : result;
  }

  /** Waits on a thread that others need, and so keeps looking whether the receiver is one. */
  private static SendResult hold(
      Inbox<?> inbox, Gate.Ticket ticket, Object item, @Nullable Cell<?> actor, long deadline) {
    Timers timers = inbox.node().engine.timers;
    for (long nanos = SHORTEST_HOLD_NANOS; ; ) {
      if (inbox.gate().standstill().isHopeless() || (actor != null && isInTheWay(actor, inbox))) {
        ticket.release("the receiver may need its thread");
        return SendResult.FULL;
      }
      SendResult result = inbox.gate().await(ticket, Math.min(deadline, timers.after(nanos)));
      if (result == SendResult.FULL) {
        result = overdraw(inbox, item, overdraftFor(actor, inbox));
      }
      if (result != SendResult.FULL
          || ticket.released() != null
          || Thread.currentThread().isInterrupted()
          || timers.now() >= deadline) {
        return result;
      }
      boolean moved = actor != null && moveTurnOff(actor.dispatcher, inbox);
      nanos = moved ? SHORTEST_HOLD_NANOS : Math.min(2 * nanos, LONGEST_HOLD_NANOS);
    }
  }

  /** Returns whether the receiver is left waiting for the very thread that the sender is on. */
  private static boolean isInTheWay(Cell<?> sender, Inbox<?> inbox) {
    return sender.dispatcher instanceof Hosted own
        && WaitGraph.endOfChain(inbox.party()) instanceof Cell<?> receiver
        && receiver.dispatcher instanceof Hosted other
        && own.executor().equals(other.executor())
        && (own.isPinned() || inbox.gate().standstill().isUnexplained());
  }

  /** At the cap, all of a scheduler's threads may be held, so the receiver is lent another. */
  private static boolean moveTurnOff(Dispatcher lane, Inbox<?> inbox) {
    if (lane instanceof Scheduler
        && WaitGraph.endOfChain(inbox.party()) instanceof Cell<?> receiver
        && lane.recall(receiver)) {
      receiver.engine.lanes.callbacks.dispatch(receiver);
      return true;
    }
    return false;
  }

  private static SendResult overdrawToLimit(Inbox<?> inbox, Object item, @Nullable Cell<?> actor) {
    Engine engine = inbox.node().engine;
    SendResult result = overdraw(inbox, item, engine.hardLimit);
    if (result == SendResult.FULL) {
      engine.reporter.deadLetter(inbox.node(), item, DeadLetter.Reason.HARD_LIMIT, null);
      throw new IllegalStateException(
          String.format(
              "%s cannot send to %s, which is %s messages past its capacity; the sender cannot be"
                  + " made to wait, as in a cycle, so send fewer or raise Builder.hardLimit",
              actor == null ? Thread.currentThread().getName() : actor,
              inbox.path(),
              engine.hardLimit));
    }
    return result;
  }
}
