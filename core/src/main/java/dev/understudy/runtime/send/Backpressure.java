package dev.understudy.runtime.send;

import com.google.common.math.IntMath;
import dev.understudy.actor.SendResult;
import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.scheduling.Dispatcher;
import dev.understudy.runtime.scheduling.ExecutorDispatcher;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Scheduler;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Services;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.VitalThreads;
import dev.understudy.runtime.waiting.WaitGraph;
import org.jspecify.annotations.Nullable;

/**
 * Slows a sender that has found a mailbox full. Each kind of sender may overdraw it so far, and
 * then waits for room on its thread:
 *
 * <pre>
 * an application's thread   not at all
 * chained code, a listener  by CALLBACK_OVERDRAFT, as other chained code needs the thread
 * the JDK's delay thread    by half the hard limit, as every timeout in the JVM needs it
 * a handler                 by half the hard limit; long before, its Overdrafts slow it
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
  static SendResult send(Destination target, Object item, long deadline) {
    SendingNode actor = Participant.current() instanceof SendingNode cell ? cell : null;
    int allowed = overdraftFor(actor, target);
    SendResult result = allowed == 0 ? SendResult.FULL : overdraw(target, item, allowed);
    if (result == SendResult.FULL) {
      return awaitRoom(target, item, actor, deadline);
    } else if (result == SendResult.ACCEPTED && actor != null && actor != target) {
      actor.overdrafts().owe(target, deadline);
    }
    return result;
  }

  private static int overdraftFor(@Nullable SendingNode actor, Destination target) {
    int hardLimit = target.node().services().hardLimit();
    if (actor == target) {
      return hardLimit;
    } else if (actor != null || VitalThreads.isJdkDelayThread()) {
      return hardLimit / 2;
    }
    if (!VitalThreads.isCallback()) {
      return 0;
    }
    // The receiver may be waiting for a stage whose code is queued behind this.
    boolean mayBeNeeded = target.waitingSenders().standstill().isUnexplained();
    return Math.min(mayBeNeeded ? hardLimit : CALLBACK_OVERDRAFT, hardLimit / 2);
  }

  private static SendResult overdraw(Destination target, Object item, int by) {
    SendResult result = target.put(item, IntMath.saturatedAdd(target.capacity(), by));
    if (result == SendResult.ACCEPTED) {
      target.waitingSenders().onOverdraft();
    }
    return result;
  }

  private static SendResult awaitRoom(
      Destination target, Object item, @Nullable SendingNode actor, long deadline) {
    RoomWait wait = RoomWait.forTell(target, item);
    Runner runner = Runner.current();
    SendResult result;
    try {
      boolean isReplaced = runner == null || (runner.beginSection() && actor != null);
      result =
          isReplaced
              ? target.waitingSenders().await(wait, deadline)
              : hold(target, wait, item, actor, deadline);
    } finally {
      if (runner != null) {
        runner.endSection();
      }
    }
    boolean cannotWait =
        wait.released() != null || (actor != null && Thread.currentThread().isInterrupted());
    return result == SendResult.FULL && cannotWait ? overdrawToLimit(target, item, actor) : result;
  }

  /** Waits on a thread that others need, and so keeps looking whether the receiver is one. */
  private static SendResult hold(
      Destination target, RoomWait wait, Object item, @Nullable SendingNode actor, long deadline) {
    Timers timers = target.node().services().timers();
    for (long nanos = SHORTEST_HOLD_NANOS; ; ) {
      if (target.waitingSenders().standstill().isHopeless()
          || (actor != null && isInTheWay(actor, target))) {
        wait.release("the receiver may need its thread");
        return SendResult.FULL;
      }
      SendResult result =
          target.waitingSenders().await(wait, Math.min(deadline, timers.after(nanos)));
      if (result == SendResult.FULL) {
        result = overdraw(target, item, overdraftFor(actor, target));
      }
      if (result != SendResult.FULL
          || wait.released() != null
          || Thread.currentThread().isInterrupted()
          || timers.now() >= deadline) {
        return result;
      }
      boolean moved = actor != null && moveTurnOff(actor.dispatcher(), target);
      nanos = moved ? SHORTEST_HOLD_NANOS : Math.min(2 * nanos, LONGEST_HOLD_NANOS);
    }
  }

  /** Returns whether the receiver is left waiting for the very thread that the sender is on. */
  private static boolean isInTheWay(SendingNode sender, Destination target) {
    return sender.dispatcher() instanceof ExecutorDispatcher own
        && WaitGraph.endOfChain(target.participant()) instanceof SendingNode receiver
        && receiver.dispatcher() instanceof ExecutorDispatcher other
        && own.executor().equals(other.executor())
        && (own.isPinned() || target.waitingSenders().standstill().isUnexplained());
  }

  /** At the cap, all of a scheduler's threads may be held, so the receiver is lent another. */
  private static boolean moveTurnOff(Dispatcher lane, Destination target) {
    if (lane instanceof Scheduler
        && WaitGraph.endOfChain(target.participant()) instanceof SendingNode receiver
        && lane.recall(receiver)) {
      receiver.services().lanes().callbacks().dispatch(receiver);
      return true;
    }
    return false;
  }

  private static SendResult overdrawToLimit(
      Destination target, Object item, @Nullable SendingNode actor) {
    Services services = target.node().services();
    SendResult result = overdraw(target, item, services.hardLimit());
    if (result == SendResult.FULL) {
      services.reporter().deadLetter(target.node(), item, DeadLetter.Reason.HARD_LIMIT, null);
      throw new IllegalStateException(
          String.format(
              "%s cannot send to %s, which is %s messages past its capacity; the sender cannot be"
                  + " made to wait, as in a cycle, so send fewer or raise Builder.hardLimit",
              actor == null ? Thread.currentThread().getName() : actor,
              target.path(),
              services.hardLimit()));
    }
    return result;
  }
}
