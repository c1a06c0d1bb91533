package dev.understudy.pool.keyed;

import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Recovery;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The decisions on one activation's failures, and its backoff. Made at the first failure, and
 * guarded by the activation's lock.
 */
final class Restarts {
  /** How many failed starts in a row make a key give up, whatever the policy. */
  private static final int MOST_FAILED_STARTS = 5;

  /** The longest backoff of a key that somebody is waiting to see drained. */
  private static final long CLOSING_BACKOFF = TimeUnit.SECONDS.toNanos(1);

  private final Activation<?, ?> owner;
  private final Recovery recovery;
  private final Timers timers;
  private int failedStarts;
  private long delay; // to begin once the instance has halted
  private @Nullable Pause pause;

  Restarts(Activation<?, ?> owner) {
    this.owner = owner;
    this.recovery = owner.group.terms.rules().begin(owner.group.services());
    this.timers = owner.group.services().timers();
  }

  /** As {@link Recovery#decide}. */
  long decide(Throwable cause, boolean resumable, boolean startFailed) {
    failedStarts = startFailed ? failedStarts + 1 : 0;
    long decision =
        failedStarts >= MOST_FAILED_STARTS
            ? Recovery.GIVE_UP
            : recovery.decide(cause, resumable, startFailed);
    delay = Math.max(0, decision);
    return decision;
  }

  void onStarted() {
    failedStarts = 0;
    recovery.recovered();
  }

  void onHalted() {
    if (delay > 0) {
      pauseFor(delay);
      delay = 0;
      hurry();
    }
  }

  boolean isPaused() {
    return pause != null;
  }

  /** Shortens the backoff if the key is closing. */
  void hurry() {
    if (pause != null && owner.cell.isClosing() && pause.end > timers.after(CLOSING_BACKOFF)) {
      pauseFor(CLOSING_BACKOFF);
    }
  }

  void cancel() {
    if (pause != null) {
      pause.unset();
      pause = null;
    }
  }

  private void pauseFor(long nanos) {
    cancel();
    Pause next = new Pause(timers.after(nanos));
    pause = next;
    timers.set(next, next.end);
  }

  private final class Pause extends Alarm {
    final long end;

    Pause(long end) {
      this.end = end;
    }

    @Override
    protected void fire() {
      synchronized (owner) {
        if (pause == this) {
          pause = null;
          recovery.waited();
          owner.reconcile();
        }
      }
    }
  }
}
