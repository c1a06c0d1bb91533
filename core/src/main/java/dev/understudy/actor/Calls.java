package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import org.jspecify.annotations.Nullable;

/** Calls into an actor's code, and what the {@link Monitor} may have done to one meanwhile. */
final class Calls {
  /** What a call "threw" if it was given up on. Its thread must leave the cell alone. */
  @SuppressWarnings("StaticAssignmentOfThrowable") // compared by identity, never thrown
  static final Throwable ABANDONED = new Throwable("abandoned");

  /** Makes one call fail, whatever it returns. */
  record Verdict(Call call, Throwable cause) {}

  private Calls() {}

  /** Runs the body with the propagated context, and returns what it threw, if anything. */
  static @Nullable Throwable make(
      ActorCell<?> cell, Runner runner, Object about, Propagation.Body body) {
    Propagation propagation = cell.services.propagation;
    Throwable thrown = null;
    runner.beginCall(about);
    try {
      if (propagation == null) {
        body.run();
      } else {
        propagation.around(cell, about instanceof Envelope sent ? sent.context : null, body);
      }
    } catch (Throwable e) {
      thrown = e;
    }
    return end(cell, runner, thrown);
  }

  /** Ends the call, and returns the failure that it counts as, if any. */
  static @Nullable Throwable end(ActorCell<?> cell, Runner runner, @Nullable Throwable thrown) {
    runner.endCall();
    return cell.has(Signals.OVERDUE | Signals.JUDGED) ? review(cell, runner, thrown) : thrown;
  }

  private static @Nullable Throwable review(
      ActorCell<?> cell, Runner runner, @Nullable Throwable thrown) {
    Extras extras = cell.extras();
    // The monitor abandons a call under this lock, and only while the call has not ended.
    synchronized (cell) {
      if (extras.abandoned) {
        return ABANDONED;
      }
    }
    Verdict verdict = extras.verdict;
    extras.verdict = null;
    if (verdict == null
        || verdict.call.runner() != runner
        || verdict.call.step() != runner.step() - 1) {
      return thrown;
    }
    if (thrown != null) {
      verdict.cause.addSuppressed(thrown);
    }
    return verdict.cause;
  }

  /** Makes the call fail with the cause when it returns. For the monitor. */
  static void condemn(ActorCell<?> cell, Call call, Throwable cause) {
    cell.extras().verdict = new Verdict(call, cause);
    cell.signal(Signals.JUDGED);
  }
}
