package dev.understudy.runtime.cell;

import dev.understudy.actor.Exit;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.runtime.api.Exits;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.RetryBackoff;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One actor's failures: the one that waits for the parent's decision, the message that is to be
 * tried again, and those that other threads have in store for it. An actor gets this when something
 * first goes wrong, or when a stop first takes time: it has no field to spare for its {@link
 * PendingStop}.
 */
final class Failures {
  private static final int DECIDING =
      Signals.ANNOUNCED | Signals.RESUME | Signals.HALT | Signals.END;

  /** A failure that waits for the parent's decision. */
  private record Fault(Throwable cause, @Nullable Object item) {}

  /** Makes one call fail, whatever it returns. */
  private record Verdict(Call call, Throwable cause) {}

  private final Lifecycle<?> actor;
  private final NodeCounts counts = new NodeCounts();

  // Confined to the owner of the mailbox.
  private @Nullable Fault fault;
  private boolean escalated; // the fault's report waits for what comes of its escalation
  private boolean renewing; // the decision on the fault, made while it was being reported
  private @Nullable Object retry; // the item to try again first
  private @Nullable Object attempting; // that item, while it is being tried again
  private int attemptsMade;
  private long failedAt; // when the retry's delay began
  private long retryDelay;
  private boolean wasHalted; // others read it after the phase
  private @Nullable Throwable refusal; // why the next turn is not on the actor's lane
  private volatile @Nullable Throwable cause; // also read by others

  private volatile @Nullable PendingStop pendingStop; // made on first use, under this lock

  // Written by others, before they signal.
  private final AtomicReference<@Nullable Throwable> inflicted = new AtomicReference<>();
  private volatile Failure.@Nullable Decision announced;
  private volatile @Nullable Verdict verdict;

  Failures(Lifecycle<?> actor) {
    this.actor = actor;
  }

  NodeCounts counts() {
    return counts;
  }

  synchronized PendingStop pendingStop() {
    PendingStop made = pendingStop == null ? new PendingStop(actor) : pendingStop;
    pendingStop = made;
    return made;
  }

  /** The instance has ended. */
  void finishPendingStop() {
    PendingStop pending = pendingStop;
    if (pending != null) {
      pending.finish();
    }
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

  /** As {@link #begin}, for an item whose await a stop has ended. It is not why the actor stops. */
  void beginCutShort(Throwable why, Object item) {
    fault = new Fault(why, item);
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
    int made = attemptsAt(item) + 1;
    boolean again =
        item != null && made < actor.settings().attempts() && mayRetry(item, decision, signals);
    // Whether it is tried again is up to a supervisor further up, whose halt or end will say so.
    escalated = again && decision == Failure.Decision.ESCALATE && (signals & Signals.HALT) == 0;
    if (escalated) {
      return;
    }
    if (item != null) {
      attemptsMade = made;
      attempting = null;
      retry = again ? item : null;
      delayRetry();
    }
    if (item instanceof Batch batch && !again) {
      reportMembers(batch, pending.cause, decision);
      fault = null; // only now, so that a write-off finds the rest if a listener hangs
    } else {
      fault = null;
      String note =
          item instanceof Batch batch ? "The batch's size is " + batch.parts().size() : "";
      actor.reporter().failure(actor, pending.cause, item, decision, again, note);
    }
  }

  private void delayRetry() {
    RetryBackoff backoff = retry == null ? null : actor.settings().pacing().retryBackoff();
    if (backoff != null) {
      failedAt = actor.services().timers().now();
      retryDelay = backoff.after(attemptsMade, actor.services().random());
    }
  }

  /** The listeners hear of each message, and the log of the first alone. */
  private void reportMembers(Batch batch, Throwable thrown, Failure.Decision decision) {
    int size = batch.parts().size();
    Object first = batch.takeUnreported();
    if (first != null) {
      String note = size == 1 ? "" : "So did the other " + (size - 1) + " of its batch";
      actor.reporter().failure(actor, thrown, first, decision, false, note);
    }
    for (Object next = batch.takeUnreported(); next != null; next = batch.takeUnreported()) {
      actor.reporter().failureInSameBatch(actor, thrown, next, decision);
    }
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
    boolean orderly = exit.reason() == Exit.Reason.STOPPED || exit == Exits.PASSIVATED;
    return orderly ? Exits.of(Exit.Reason.FAILED, thrown) : exit;
  }

  boolean hasRetry() {
    return retry != null;
  }

  @Nullable Object retry() {
    return retry;
  }

  long failedAt() {
    return failedAt;
  }

  /** Returns how long after its failure the item is to be tried again; 0 if there is none. */
  long retryDelay() {
    return retry == null ? 0 : retryDelay;
  }

  /** Returns how many attempts at the item in hand have failed. */
  int attemptsAt(@Nullable Object item) {
    return attempting == item ? attemptsMade : 0;
  }

  /** Goes on counting for an item that was stashed between two attempts. */
  void resumeAttempts(Object item, int made) {
    attempting = item;
    attemptsMade = made;
  }

  /** The item that was being tried again has met its end. */
  void endAttempt() {
    attempting = null;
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
    while (retry != null) {
      Object item = retry instanceof Batch batch ? batch.takeUnreported() : retry;
      retry = item == null || item == retry ? null : retry;
      if (item != null) {
        actor.reporter().deadLetter(actor, Envelope.unretried(item), reason, why);
      }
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
