package dev.understudy.runtime.cell;

import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.message.Propagation;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.tree.Tenancy;
import org.jspecify.annotations.Nullable;

/** Calls into an actor's code, and what the monitor may have done to one meanwhile. */
final class Calls {
  /** What a call "threw" if it was given up on. Its thread must leave the actor alone. */
  @SuppressWarnings("StaticAssignmentOfThrowable") // compared by identity, never thrown
  static final Throwable ABANDONED = new Throwable("abandoned");

  /** What a call "threw" if it returned after an await or a stash. */
  @SuppressWarnings("StaticAssignmentOfThrowable") // likewise
  static final Throwable DEFERRED = new Throwable("deferred");

  private Calls() {}

  /** Runs the body with the propagated context, and returns what it threw, if anything. */
  static @Nullable Throwable make(
      Lifecycle<?> actor, Runner runner, Object about, Propagation.Body body) {
    Propagation propagation = actor.services().propagation();
    Throwable thrown = null;
    runner.beginCall(about);
    try {
      if (propagation == null) {
        body.run();
      } else {
        propagation.around(actor, about instanceof Envelope sent ? sent : null, body);
      }
    } catch (Throwable e) {
      thrown = e;
    }
    return end(actor, runner, thrown);
  }

  /** Ends the call, and returns the failure that it counts as, if any. */
  static @Nullable Throwable end(Lifecycle<?> actor, Runner runner, @Nullable Throwable thrown) {
    runner.endCall();
    return actor.has(Signals.OVERDUE | Signals.JUDGED | Signals.ABANDONED | Signals.DEFERRED)
        ? review(actor, runner, thrown)
        : thrown;
  }

  private static @Nullable Throwable review(
      Lifecycle<?> actor, Runner runner, @Nullable Throwable thrown) {
    // The monitor abandons a call under this lock, and only while the call has not ended.
    synchronized (actor) {
      if (!actor.hasTurns()) {
        if (actor.attachment() instanceof Tenancy tenancy) {
          tenancy.setStuck(false);
        }
        return ABANDONED;
      }
    }
    Failures failures = actor.failuresIfAny();
    Throwable failure = failures == null ? thrown : failures.judge(runner, thrown);
    boolean deferred = (actor.clearSignals(Signals.DEFERRED) & Signals.DEFERRED) != 0;
    return failure == null && deferred ? DEFERRED : failure;
  }
}
