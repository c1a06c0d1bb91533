package dev.understudy.runtime.cell;

import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One actor's failures: the one that waits for the parent's decision, the message that is to be
 * tried again, and those that other threads have in store for it. An actor gets this when something
 * first goes wrong.
 */
final class Failures {
  private static final int DECIDING =
      Signals.ANNOUNCED | Signals.RESUME | Signals.HALT | Signals.END;

  /** A failure that waits for the parent's decision. */
  private record Fault(Throwable cause, @Nullable Object item) {}

  /** Makes one call fail, whatever it returns. */
  private record Verdict(Call call, Throwable cause) {}

  private final MailboxNode<?> actor;
  private final NodeCounts counts = new NodeCounts();

  // Confined to the owner of the mailbox.
  private @Nullable Fault fault;
  private boolean escalated; // the fault's report waits for what comes of its escalation
  private boolean renewing; // the decision on the fault, made while it was being reported
  private @Nullable Object retry; // the item to try again first
  private @Nullable Object attempting; // that item, while it is being tried again
  private int attemptsMade;
  private boolean wasHalted; // others read it after the phase
  private @Nullable Throwable refusal; // why the next turn is not on the actor's lane
  private volatile @Nullable Throwable cause; // also read by others

  // Written by others, before they signal.
  private final AtomicReference<@Nullable Throwable> inflicted = new AtomicReference<>();
  private volatile Failure.@Nullable Decision announced;
  private volatile @Nullable Verdict verdict;

  Failures(MailboxNode<?> actor) {
    this.actor = actor;
  }

  NodeCounts counts() {
    return counts;
  }

  /** Returns why the instance is down, if it failed. */
  @Nullable Throwable cause() {
    return cause;
  }

  /** Keeps a failure until the parent has decided. The item is null outside the handler. */
  void begin(Throwable thrown, @Nullable Object item) {
    fault = new Fault(thrown, item);
    // What the interrupt at a deadline brings about is reported, but is not why the actor ends.
    cause = actor.has(Signals.EXPIRED) ? null : thrown;
  }

  /** As {@link #begin}, for a call that was abandoned. An earlier failure stays the cause. */
  void beginAbandoned(Throwable thrown, @Nullable Object item) {
    fault = new Fault(thrown, item);
    if (cause == null) {
      cause = thrown;
    }
  }

  /** Takes the parent's decision to renew, if the failure is that of a message. */
  boolean tryRenew() {
    renewing = fault != null && fault.item != null;
    return renewing;
  }

  boolean isRenewing() {
    return renewing;
  }

  boolean takeRenewal() {
    boolean decided = renewing;
    renewing = false;
    return decided;
  }

  /** An instance has made way for another, for its own failure or a sibling's. */
  void onHalted() {
    wasHalted = true;
  }

  boolean wasHalted() {
    return wasHalted;
  }

  void onResume() {
    cause = null;
  }

  void onRestart() {
    cause = null;
    Throwable unused = takeInflicted();
  }

  /** Reports the pending failure if the signals carry a decision. */
  void settle(int signals) {
    Fault pending = fault;
    if (pending == null || (signals & DECIDING) == 0) {
      return;
    }
    Failure.Decision decision = decision(signals);
    Object item = pending.item;
    int made = attempting == item ? attemptsMade + 1 : 1;
    boolean again =
        item != null && made < actor.settings().attempts() && mayRetry(item, decision, signals);
    // Whether it is tried again is up to a supervisor further up, whose halt or end will say so.
    escalated = again && decision == Failure.Decision.ESCALATE && (signals & Signals.HALT) == 0;
    if (escalated) {
      return;
    }
    fault = null;
    if (item != null) {
      attemptsMade = made;
      attempting = null;
      retry = again ? item : null;
    }
    actor.reporter().failure(actor, pending.cause, item, decision, again, "");
  }

  private static boolean mayRetry(Object item, Failure.Decision decision, int signals) {
    if (decision == Failure.Decision.STOP || (signals & Signals.END) != 0) {
      return false;
    }
    return decision == Failure.Decision.RESUME
        || !(item instanceof Envelope envelope)
        || envelope.outlivesInstance();
  }

  private Failure.Decision decision(int signals) {
    Failure.Decision told = (signals & Signals.ANNOUNCED) == 0 ? null : announced;
    // An end overtakes a restart that was announced, but an escalation has happened.
    if (escalated || told == Failure.Decision.ESCALATE) {
      return Failure.Decision.ESCALATE;
    } else if ((signals & Signals.END) != 0) {
      return Failure.Decision.STOP;
    } else if (told != null) {
      return told;
    }
    return (signals & Signals.HALT) != 0 ? Failure.Decision.RESTART : Failure.Decision.RESUME;
  }

  /** Reports a failure of {@code onStop}, and returns the exit as it is then. */
  Exit reportOnStop(Exit exit, Throwable thrown) {
    Failure.Decision decision =
        exit.reason() == Exit.Reason.RESTARTING ? Failure.Decision.RESTART : Failure.Decision.STOP;
    actor.reporter().failure(actor, thrown, null, decision, false, "");
    return exit.reason() == Exit.Reason.STOPPED ? Exits.of(Exit.Reason.FAILED, thrown) : exit;
  }

  boolean hasRetry() {
    return retry != null;
  }

  /** Returns the item that has attempts left, if any. Called before each item off the fast path. */
  @Nullable Object takeRetry() {
    attempting = retry;
    retry = null;
    if (attempting != null) {
      // Come back here afterwards, or the same object sent again would inherit the count.
      actor.lookBeforeNextMessage();
    }
    return attempting;
  }

  boolean isAttempting(Object item) {
    return attempting == item;
  }

  /** Reports the item that had attempts left, if any. */
  void discardRetry(DeadLetter.Reason reason, @Nullable Throwable why) {
    Object item = retry;
    retry = null;
    if (item != null) {
      Object lost = item instanceof Envelope envelope ? envelope.unretried() : item;
      actor.reporter().deadLetter(actor, lost, reason, why);
    }
  }

  /** Notes why the lane would not run a turn. For the owner of the mailbox. */
  void refuse(Throwable why) {
    refusal = why;
  }

  @Nullable Throwable takeRefusal() {
    Throwable taken = refusal;
    refusal = null;
    return taken;
  }

  /** Keeps a failure for before the next message, unless there is one. For any thread. */
  void inflict(Throwable why) {
    inflicted.compareAndSet(null, why);
  }

  @Nullable Throwable takeInflicted() {
    return inflicted.get() == null ? null : inflicted.getAndSet(null);
  }

  /** Keeps the parent's decision, for the signal that follows. */
  void announce(Failure.Decision decision) {
    announced = decision;
  }

  /** Makes the call fail with this cause when it returns. For any thread. */
  void condemn(Call call, Throwable why) {
    verdict = new Verdict(call, why);
  }

  /** Returns the failure that the runner's last call counts as, given what it threw. */
  @Nullable Throwable judge(Runner runner, @Nullable Throwable thrown) {
    Verdict taken = verdict;
    verdict = null;
    if (taken == null || taken.call.runner() != runner || taken.call.step() != runner.step() - 1) {
      return thrown;
    }
    if (thrown != null) {
      taken.cause.addSuppressed(thrown);
    }
    return taken.cause;
  }
}
