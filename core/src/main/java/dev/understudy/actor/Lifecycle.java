package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.mailbox.Mailbox;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.waiting.WaitGraph;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** Moves a {@link ActorCell} between its phases. Everything here runs in the cell's turn. */
final class Lifecycle {
  private Lifecycle() {}

  /** Acts on signals until messages may be taken. Returns false if the turn is over instead. */
  static boolean attend(ActorCell<?> cell, Runner runner) {
    Extras extras = cell.extras;
    Throwable refusal = extras == null ? null : extras.refusal;
    boolean offLane = refusal != null;
    if (extras != null) {
      extras.refusal = null;
    }
    while (true) {
      if (refusal == null && (offLane || runner.isSpent()) && wouldRunUserCode(cell)) {
        // A start that keeps failing must not keep the thread, nor may work stay off its lane.
        cell.unhindered = false;
        cell.dispatcher.dispatch(cell);
        return false;
      }
      int signals = cell.clearSignals(~Signals.STICKY);
      if (cell.taker != null && (signals != Signals.POKE || !cell.unhindered)) {
        cell.taker.standUp();
      }
      if (!obey(cell, runner, signals, refusal) || cell.phase == ActorCell.Phase.ENDED) {
        return false;
      }
      refusal = null;
      if (cell.has(Signals.POKE) || (offLane && cell.phase == ActorCell.Phase.RUNNING)) {
        continue;
      }
      if (cell.phase == ActorCell.Phase.RUNNING && isFreeOfDebt(cell) && !awaitsPipes(cell)) {
        cell.unhindered = cell.settings.handlerNanos() == Durations.FOREVER;
        if (!cell.unhindered) {
          // Keeps the interrupt for one call's timeout from the next call; see Runner.
          VarHandle.fullFence();
        }
        return true;
      }
      cell.unhindered = false;
      if (cell.trySuspend()) {
        return false;
      }
    }
  }

  private static boolean wouldRunUserCode(ActorCell<?> cell) {
    return !cell.has(Signals.HALT | Signals.END)
        && (cell.phase == ActorCell.Phase.RUNNING || cell.has(Signals.START));
  }

  private static boolean isFreeOfDebt(ActorCell<?> cell) {
    Extras extras = cell.extras;
    return extras == null || extras.overdrafts == null || extras.overdrafts.settle();
  }

  /** Returns false if a call was abandoned. */
  private static boolean obey(
      ActorCell<?> cell, Runner runner, int signals, @Nullable Throwable refusal) {
    Failures.settle(cell, signals);
    if ((signals & Signals.END) != 0) {
      return end(cell, runner, (signals & Signals.EXPIRED) != 0);
    } else if (cell.phase == ActorCell.Phase.STOPPING) {
      return stop(cell, runner, checkNotNull(cell.extras().stopping));
    } else if ((signals & Signals.HALT) != 0) {
      return stop(cell, runner, new Exit(Exit.Reason.RESTARTING, Failures.cause(cell)));
    } else if ((signals & Signals.RESUME) != 0 && cell.phase == ActorCell.Phase.FAILED) {
      cell.extras().cause = null;
      cell.phase = ActorCell.Phase.RUNNING;
    } else if ((signals & Signals.START) != 0 && cell.phase == ActorCell.Phase.DOWN) {
      if (refusal != null) {
        Failures.outsideHandler(cell, refusal, false);
      } else if (!start(cell, runner, true)) {
        return false;
      }
    }
    return cell.has(Signals.POKE) || proceed(cell, runner, refusal);
  }

  /** Does what follows from the cell's own state, with no command pending. */
  private static boolean proceed(ActorCell<?> cell, Runner runner, @Nullable Throwable refusal) {
    Extras extras = cell.extras;
    if (cell.phase == ActorCell.Phase.RUNNING) {
      if (extras != null && extras.inflicted.get() != null) {
        Failures.outsideHandler(cell, checkNotNull(extras.inflicted.getAndSet(null)), true);
      } else if (isDrained(cell)) {
        return stop(cell, runner, Exit.STOPPED);
      } else if (refusal != null) {
        Failures.outsideHandler(cell, refusal, false);
      }
    } else if (cell.phase == ActorCell.Phase.DOWN && cell.mailbox.isClosed()) {
      // Only a cell that has been up may skip its start: a new one's may still be on its way.
      if (extras != null && extras.wasHalted && isDrained(cell)) {
        return stop(cell, runner, Exit.STOPPED);
      } else if (!cell.extras().closeReported) {
        cell.extras().closeReported = true;
        cell.parent().childClosed(cell);
      }
    }
    return true;
  }

  /** Returns whether the mailbox is closed and nothing is left to handle. */
  private static boolean isDrained(ActorCell<?> cell) {
    Pipes pipes = Attachments.pipesOf(cell);
    return isEmptied(cell) && (pipes == null || !pipes.holdUpDrain());
  }

  /** Returns whether all that is left to handle is piped results that have not come yet. */
  private static boolean awaitsPipes(ActorCell<?> cell) {
    Pipes pipes = Attachments.pipesOf(cell);
    return pipes != null && isEmptied(cell) && pipes.holdUpDrain() && !pipes.hasLate();
  }

  /** Returns whether the mailbox is closed and all that it accepted has been handled. */
  static boolean isEmptied(ActorCell<?> cell) {
    Extras extras = cell.extras;
    return cell.mailbox.isDrained()
        && (extras == null || extras.retry == null)
        && (cell.taker == null || !cell.taker.hasWork());
  }

  /** Replaces the failed instance in one go. Returns false if a call was abandoned. */
  static boolean renew(ActorCell<?> cell, Runner runner) {
    Extras extras = cell.extras();
    extras.renewing = false;
    Failures.settle(cell, Signals.HALT);
    beginStop(cell);
    if (dismiss(cell, runner, new Exit(Exit.Reason.RESTARTING, extras.cause)) == null) {
      return false;
    }
    extras.wasHalted = true;
    if (cell.has(Signals.HALT | Signals.END)) {
      cell.phase = ActorCell.Phase.DOWN;
      return true;
    }
    return start(cell, runner, false);
  }

  private static <M> boolean start(ActorCell<M> cell, Runner runner, boolean awaited) {
    Extras extras = cell.extras;
    if (extras != null && extras.wasHalted) {
      extras.cause = null;
      if (extras.inflicted.get() != null) {
        extras.inflicted.set(null);
      }
      cell.services.reporter.restart(cell);
    }
    Children children = cell.childrenIfAny();
    if (children != null) {
      children.reopen();
    }
    cell.phase = ActorCell.Phase.STARTING;
    Throwable thrown =
        Calls.make(
            cell,
            runner,
            Envelope.Hook.START,
            () -> {
              Actor<M> actor = ActorSpec.build(checkNotNull(cell.factory));
              Instance<M> instance = new Instance<>(cell, actor);
              if (cell.hasTurns()) {
                cell.instance = instance;
                actor.onStart(instance);
              }
            });
    if (thrown == null) {
      cell.phase = ActorCell.Phase.RUNNING;
      if (awaited) {
        cell.parent().childStarted(cell);
      }
    } else if (thrown != Calls.ABANDONED) {
      Failures.outsideHandler(cell, thrown, false);
    }
    return thrown != Calls.ABANDONED;
  }

  private static boolean end(ActorCell<?> cell, Runner runner, boolean expired) {
    Exit exit =
        cell.hasTurns()
            ? Exit.forced(expired, Failures.cause(cell))
            : new Exit(Exit.Reason.ABANDONED, Failures.cause(cell));
    boolean unused = cell.closeMailbox();
    discardMail(cell, expired ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED, exit.cause);
    return stop(cell, runner, exit);
  }

  /** Reports what a closed cell has yet to handle. For whoever owns the mailbox. */
  static void discardMail(ActorCell<?> cell, DeadLetter.Reason reason, @Nullable Throwable cause) {
    Extras extras = cell.extras;
    if (extras != null && extras.retry != null) {
      Object item = extras.retry;
      extras.retry = null;
      Object lost = item instanceof Envelope envelope ? envelope.unretried() : item;
      cell.services.reporter.deadLetter(cell, lost, reason, cause);
    }
    for (int tries = 0; cell.isClosed() && !cell.mailbox.isDrained(); ) {
      Object item = cell.mailbox.take();
      if (item == null) {
        Mailbox.pause(tries++);
      } else {
        cell.services.reporter.deadLetter(cell, item, reason, cause);
      }
    }
  }

  /** Ends the instance, if its children have ended; otherwise the last of them pokes the cell. */
  private static boolean stop(ActorCell<?> cell, Runner runner, Exit exit) {
    beginStop(cell);
    Children children = cell.childrenIfAny();
    if (children != null) {
      children.drain();
      if (cell.has(Signals.OVERDUE)) {
        children.expire();
      }
      if (!children.isDrained()) {
        cell.extras().stopping = exit;
        return true;
      }
    }
    Exit last = dismiss(cell, runner, exit);
    if (last == null) {
      return false;
    } else if (last.reason() == Exit.Reason.RESTARTING) {
      halted(cell);
    } else {
      ended(cell, last);
    }
    return true;
  }

  private static void beginStop(ActorCell<?> cell) {
    cell.phase = ActorCell.Phase.STOPPING;
    cell.unhindered = false;
    if (cell.taker != null) {
      // A stop comes as a bare poke, which leaves the worker enlisted or holding another's wake-up.
      cell.taker.standUp();
    }
    stopWaiting(cell);
  }

  /** Lets go of the instance. Returns the exit after onStop, or null if that was abandoned. */
  private static <M> @Nullable Exit dismiss(ActorCell<M> cell, Runner runner, Exit exit) {
    Exit last = exit;
    Instance<M> instance = cell.instance;
    if (instance != null && cell.hasTurns()) {
      Throwable thrown =
          Calls.make(cell, runner, Envelope.Hook.STOP, () -> instance.actor.onStop(instance, exit));
      if (thrown == Calls.ABANDONED) {
        return null;
      } else if (thrown != null) {
        last = Failures.inOnStop(cell, exit, thrown);
      }
      stopWaiting(cell);
    }
    cell.instance = null;
    // After onStop, which may cancel a timer so that it is no loss.
    Attachments.end(cell, reasonForLeftovers(cell, last));
    return last;
  }

  private static void stopWaiting(ActorCell<?> cell) {
    Extras extras = cell.extras;
    if (extras != null && extras.awaitedPipes != null) {
      extras.awaitedPipes = null;
    }
    if (extras != null && extras.overdrafts != null) {
      extras.overdrafts.leaveLine();
    }
  }

  private static DeadLetter.Reason reasonForLeftovers(ActorCell<?> cell, Exit exit) {
    if (exit.reason() == Exit.Reason.RESTARTING) {
      return DeadLetter.Reason.RESTARTED;
    }
    return cell.has(Signals.EXPIRED) ? DeadLetter.Reason.DEADLINE : DeadLetter.Reason.ENDED;
  }

  private static void halted(ActorCell<?> cell) {
    Extras extras = cell.extras();
    extras.stopping = null;
    extras.wasHalted = true;
    Deadlines.haltEnded(cell);
    cell.phase = ActorCell.Phase.DOWN;
    cell.parent().childHalted(cell);
    if (!cell.has(Signals.POKE)) {
      WaitGraph.check(cell);
      if (cell.mailbox.isClosed()) {
        cell.signal(Signals.POKE);
      }
    }
  }

  private static void ended(ActorCell<?> cell, Exit exit) {
    Extras extras = cell.extras;
    if (extras != null) {
      extras.overdrafts = null;
      extras.stopping = null;
      Deadlines.haltEnded(cell);
    }
    cell.factory = null;
    cell.phase = ActorCell.Phase.ENDED;
    cell.dispatcher.release();
    cell.terminate(exit);
  }
}
