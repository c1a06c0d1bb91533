package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.ask.Ask;
import dev.understudy.runtime.memory.Cores;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Spinner;
import dev.understudy.runtime.tree.Tenancy;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** One turn of an actor: signals first, then messages until the mailbox or the slice runs out. */
final class Turn {
  /**
   * After this many messages in a row, one more in the mailbox means that a sender is streaming.
   */
  private static final int STREAM = 3;

  /** After this many, the stream is worth a mailbox that is spread. */
  private static final int LONG_STREAM = 64;

  /** How long to let a stream get ahead again, rather than be woken for each of its messages. */
  private static final long LINGER_NANOS = 5_000;

  /** How long to wait for the next question of a caller that has just been answered. */
  private static final long FOLLOW_UP_NANOS = 5_000;

  private Turn() {}

  /** The commonest turn has one message and nothing else to do, and so gets by without a loop. */
  static <M> void run(ActorCell<M> cell, Runner runner) {
    Object lone = isPlain(cell) && cell.source() == null ? cell.takeLone() : null;
    if (lone == null || (handle(cell, runner, lone) && goesOn(cell, runner, lone, true))) {
      runAll(cell, runner);
    }
  }

  private static boolean isPlain(ActorCell<?> cell) {
    return !cell.hasSignals() && cell.isUnhindered();
  }

  /** Ends the turn after an item if it should, and otherwise returns true. */
  private static boolean goesOn(ActorCell<?> cell, Runner runner, Object item, boolean isFirst) {
    if (runner.isSpent()) {
      if (!tryLeave(cell)) {
        cell.dispatchTurn();
      }
      return false;
    } else if (item instanceof Ask<?>) {
      awaitFollowUp(cell, runner);
      return true;
    }
    return !isFirst || cell.hasSignals() || !tryLeave(cell);
  }

  private static <M> void runAll(ActorCell<M> cell, Runner runner) {
    boolean streaming = false;
    for (int streak = 0; ; streak++) {
      Object item = null;
      if (!isPlain(cell)) {
        if (!cell.attend(runner)) {
          return;
        }
        Intake intake = cell.intakeIfAny();
        if (intake != null) {
          if (!advance(cell, runner, intake)) {
            return;
          }
          continue;
        }
        item = takeUnqueued(cell);
      }
      if (item == null) {
        item = take(cell);
      }
      if (item == null) {
        if (streaming && runner.hasNothingElse()) {
          linger(cell);
        } else if (rest(cell, runner)) {
          return;
        }
        streaming = false;
        streak = -1;
      } else if (!handle(cell, runner, item) || !goesOn(cell, runner, item, streak == 0)) {
        return;
      } else if (streak == STREAM) {
        streaming = cell.mailbox().hasItem();
      } else if (streak == LONG_STREAM) {
        cell.spreadMailbox();
      }
    }
  }

  /**
   * Lets the time pass without touching shared memory. A pool's worker yields once, as the sender
   * may need its core. A yield can last for milliseconds, which only siblings can make up for.
   */
  private static void linger(ActorCell<?> cell) {
    boolean unused =
        cell.source() == null
            ? Spinner.spinKeepingCore(() -> false, LINGER_NANOS)
            : Spinner.spin(() -> false, LINGER_NANOS);
  }

  /** Does what the intake says. Returns false if the turn is over. */
  private static <M> boolean advance(ActorCell<M> cell, Runner runner, Intake intake) {
    Object next = intake.next();
    if (!(next instanceof Intake.None none)) {
      boolean goesOn = deliver(cell, runner, next);
      if (goesOn) {
        intake.afterCall();
      }
      return goesOn;
    }
    return switch (none) {
      case EMPTY -> !rest(cell, runner);
      case HELD -> !cell.trySuspend();
      case STEP -> runStep(cell, runner, intake.deferral());
      case AGAIN -> {
        runner.spend();
        yield true;
      }
    };
  }

  private static boolean runStep(ActorCell<?> cell, Runner runner, Deferral deferral) {
    Object subject = deferral.subject();
    Throwable thrown = deferral.runStep(runner);
    return subject == Envelope.Hook.START
        ? cell.afterStartStep(thrown, deferral.isStartAwaited())
        : conclude(cell, runner, subject, thrown);
  }

  /** A question that finds the turn still running spares both sides the trip through a queue. */
  private static void awaitFollowUp(ActorCell<?> cell, Runner runner) {
    if (cell.source() == null && cell.isUnhindered() && runner.hasNothingElse()) {
      boolean unused =
          Spinner.spin(
              () -> cell.mailbox().hasItem() || cell.hasSignals() || !runner.hasNothingElse(),
              FOLLOW_UP_NANOS);
    }
  }

  /** Returns a message to try again, or one that found the mailbox closed. */
  private static @Nullable Object takeUnqueued(ActorCell<?> cell) {
    Failures failures = cell.failuresIfAny();
    Object retry = failures == null ? null : failures.takeRetry();
    return retry == null ? Drain.takeLate(cell) : retry;
  }

  private static @Nullable Object take(ActorCell<?> cell) {
    Object item = cell.takeFromMailbox();
    MessageSource source = cell.source();
    return source == null ? item : source.next(item);
  }

  /** Called when there was nothing to take. Returns whether the turn is over. */
  @SuppressWarnings("ThreadPriorityCheck") // the yield is for speed only
  private static boolean rest(ActorCell<?> cell, Runner runner) {
    MessageSource source = cell.source();
    if ((source == null || source.rest(runner)) && cell.tryGoIdle()) {
      Tenancy tenancy = cell.tenancy();
      if (tenancy != null) {
        tenancy.onIdle();
      }
      return true;
    }
    if (Drain.isEmptied(cell)) {
      cell.lookBeforeNextMessage();
      return false;
    }
    // A sender that has swapped the tail may have been descheduled before it linked its node.
    for (int tries = 0; tries < Cores.BRIEF_SPINS; tries++) {
      if (cell.mailbox().hasItem() || cell.hasSignals() || (source != null && source.hasWork())) {
        return false;
      }
      Thread.onSpinWait();
    }
    Thread.yield();
    VarHandle.fullFence();
    runner.spend();
    cell.dispatchTurn();
    return true;
  }

  /** Ends the turn right after a message, if nothing is left to do. */
  private static boolean tryLeave(ActorCell<?> cell) {
    return cell.isUnhindered() && cell.source() == null && cell.tryGoIdle();
  }

  /** Returns false if the call was abandoned, and the cell is no longer this thread's to touch. */
  private static <M> boolean handle(ActorCell<M> cell, Runner runner, Object item) {
    if (item instanceof Envelope envelope) {
      return handleEnvelope(cell, runner, envelope);
    }
    Instance<M> instance = checkNotNull(cell.instance());
    Throwable thrown = null;
    runner.beginCall(item);
    try {
      instance.receive(item);
    } catch (Throwable e) {
      thrown = e;
    }
    thrown = Calls.end(cell, runner, thrown);
    if (thrown != null) {
      return cell.onUnhandled(runner, item, thrown);
    }
    count(cell, runner);
    return true;
  }

  private static <M> boolean handleEnvelope(ActorCell<M> cell, Runner runner, Envelope envelope) {
    Failures failures = cell.failuresIfAny();
    if (!envelope.admit(cell, failures != null && failures.isAttempting(envelope))) {
      runner.spend();
      return true;
    }
    return deliver(cell, runner, envelope);
  }

  /** Calls the handler for an item that has been admitted. */
  private static <M> boolean deliver(ActorCell<M> cell, Runner runner, Object item) {
    if (!(item instanceof Envelope envelope)) {
      return handle(cell, runner, item);
    }
    Instance<M> instance = checkNotNull(cell.instance());
    Throwable thrown = Calls.make(cell, runner, envelope, () -> instance.receive(envelope.open()));
    return conclude(cell, runner, envelope, thrown);
  }

  private static boolean conclude(
      ActorCell<?> cell, Runner runner, Object item, @Nullable Throwable thrown) {
    if (thrown != null) {
      return cell.onUnhandled(runner, item, thrown);
    } else if (item instanceof Batch batch) {
      batch.parts().forEach(member -> handled(cell, runner, member));
    } else {
      handled(cell, runner, item);
    }
    return true;
  }

  private static void handled(ActorCell<?> cell, Runner runner, Object item) {
    if (item instanceof Envelope envelope) {
      envelope.handled();
    }
    if (Envelope.isInLedger(item)) {
      count(cell, runner);
    }
  }

  private static void count(ActorCell<?> cell, Runner runner) {
    cell.mailbox().countHandled();
    runner.countHandled();
  }
}
