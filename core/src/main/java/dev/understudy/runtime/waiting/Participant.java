package dev.understudy.runtime.waiting;

import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Timers;
import org.jspecify.annotations.Nullable;

/** Something that can wait or be waited for: a vertex of the {@link WaitGraph}. */
public abstract class Participant extends Task {
  /** Returns the participant whose turn the calling thread is running, if any. */
  public static @Nullable Participant current() {
    Runner runner = Runner.current();
    return runner != null
            && runner.task() instanceof Participant participant
            && participant.hasTurns()
        ? participant
        : null;
  }

  /** Returns the name for errors. */
  public abstract String path();

  /** Returns the path with {@code *} for each pool's worker, key and anonymous actor in it. */
  public String pathPattern() {
    return path();
  }

  /** Returns the thread that is in a call of its code, if there is one. */
  public @Nullable Thread runningThread() {
    return null;
  }

  /** Returns whether a thread that runs this task acts for this participant. */
  protected boolean hasTurns() {
    return false;
  }

  /** Returns the wait that this participant is in. */
  public @Nullable Wait currentWait() {
    return null;
  }

  /** Publishes the wait, or its end. Called only on a participant that {@link #hasTurns}. */
  protected void setWait(@Nullable Wait wait) {
    throw new IllegalStateException(path() + " has no turns to wait in");
  }

  /** Returns whether the running call must not wait, because its instance is being stopped. */
  protected boolean isBeingStopped() {
    return false;
  }

  /** Returns who holds this participant up when it is in no wait. Progress by any one is enough. */
  protected abstract Iterable<? extends Participant> heldUpBy();

  /** Returns what keeps this participant from going on, when it waits for nobody in the graph. */
  protected Hindrance hindrance() {
    return Hindrance.BLOCK;
  }

  /**
   * Returns whether a cycle of senders should not wait for this participant to move, though it can.
   */
  protected boolean isSlow() {
    return false;
  }

  /** Returns the timers on which a long search may be put off, or null to search at once. */
  protected @Nullable Timers timers() {
    return null;
  }
}
