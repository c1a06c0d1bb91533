package dev.understudy.actor;

import dev.understudy.event.Failure;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.WaitGraph;
import org.jspecify.annotations.Nullable;

/**
 * A cell's side of a failure: tell the parent, and once it has decided, report and account for the
 * message. Everything here runs in the cell's turn.
 */
final class Failures {
  /** A failure that waits for the parent's decision. */
  record Fault(Throwable cause, @Nullable Object item) {}

  private static final int DECIDING =
      Signals.ANNOUNCED | Signals.RESUME | Signals.HALT | Signals.END;

  private Failures() {}

  /** Returns false if the call was abandoned. */
  static boolean inHandler(ActorCell<?> cell, Runner runner, Object item, Throwable thrown) {
    if (thrown == Calls.ABANDONED) {
      return false;
    }
    fail(cell, new Fault(thrown, item), true);
    return !cell.extras().renewing || Lifecycle.renew(cell, runner);
  }

  static void outsideHandler(ActorCell<?> cell, Throwable cause, boolean resumable) {
    fail(cell, new Fault(cause, null), resumable);
  }

  private static void fail(ActorCell<?> cell, Fault fault, boolean resumable) {
    Extras extras = cell.extras();
    extras.fault = fault;
    // What the interrupt at a deadline brings about is reported, but is not why the actor ends.
    extras.cause = cell.has(Signals.EXPIRED) ? null : fault.cause;
    if (extras.overdrafts != null) {
      extras.overdrafts.leaveLine();
    }
    cell.unhindered = false;
    cell.phase = ActorCell.Phase.FAILED;
    cell.parent().childFailed(cell, fault.cause, resumable);
    if (!extras.renewing && !cell.has(Signals.RESUME | Signals.HALT | Signals.END)) {
      WaitGraph.check(cell);
    }
  }

  /** Reports a failure of {@code onStop}, and returns the exit as it is then. */
  static Exit inOnStop(ActorCell<?> cell, Exit exit, Throwable thrown) {
    boolean restarting = exit.reason() == Exit.Reason.RESTARTING;
    cell.services.reporter.failure(
        cell,
        thrown,
        null,
        restarting ? Failure.Decision.RESTART : Failure.Decision.STOP,
        false,
        "");
    return exit.reason() == Exit.Reason.STOPPED ? new Exit(Exit.Reason.FAILED, thrown) : exit;
  }

  /** Reports the pending failure if the signals carry a decision. */
  static void settle(ActorCell<?> cell, int signals) {
    Extras extras = cell.extras;
    Fault fault = extras == null ? null : extras.fault;
    if (extras == null || fault == null || (signals & DECIDING) == 0) {
      return;
    }
    Failure.Decision decision = decision(extras, signals);
    Object item = fault.item;
    int made = extras.attempting == item ? extras.attemptsMade + 1 : 1;
    boolean retry =
        item != null && made < cell.settings.attempts() && mayRetry(item, decision, signals);
    // Whether it is tried again is up to a supervisor further up, whose halt or end will say so.
    extras.escalated =
        retry && decision == Failure.Decision.ESCALATE && (signals & Signals.HALT) == 0;
    if (extras.escalated) {
      return;
    }
    extras.fault = null;
    if (item != null) {
      extras.attemptsMade = made;
      extras.attempting = null;
      extras.retry = retry ? item : null;
    }
    cell.services.reporter.failure(cell, fault.cause, item, decision, retry, "");
  }

  private static boolean mayRetry(Object item, Failure.Decision decision, int signals) {
    if (decision == Failure.Decision.STOP || (signals & Signals.END) != 0) {
      return false;
    }
    return decision == Failure.Decision.RESUME
        || !(item instanceof Envelope envelope)
        || envelope.outlivesInstance();
  }

  private static Failure.Decision decision(Extras extras, int signals) {
    Failure.Decision announced = (signals & Signals.ANNOUNCED) == 0 ? null : extras.announced;
    // An end overtakes a restart that was announced, but an escalation has happened.
    if (extras.escalated || announced == Failure.Decision.ESCALATE) {
      return Failure.Decision.ESCALATE;
    } else if ((signals & Signals.END) != 0) {
      return Failure.Decision.STOP;
    } else if (announced != null) {
      return announced;
    }
    return (signals & Signals.HALT) != 0 ? Failure.Decision.RESTART : Failure.Decision.RESUME;
  }

  /** Returns the item that has attempts left, if any. Called before each item off the fast path. */
  static @Nullable Object takeRetry(ActorCell<?> cell) {
    Extras extras = cell.extras;
    if (extras == null) {
      return null;
    }
    Object item = extras.retry;
    extras.retry = null;
    extras.attempting = item;
    if (item != null) {
      // Come back here afterwards, or the same object sent again would inherit the count.
      cell.unhindered = false;
    }
    return item;
  }

  /** Returns why the cell's instance is down, if it failed. */
  static @Nullable Throwable cause(ActorCell<?> cell) {
    Extras extras = cell.extras;
    return extras == null ? null : extras.cause;
  }
}
