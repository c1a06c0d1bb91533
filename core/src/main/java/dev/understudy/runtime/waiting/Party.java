package dev.understudy.runtime.waiting;

import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.time.Timers;
import org.jspecify.annotations.Nullable;

/** Something that can wait or be waited for: a vertex of the {@link WaitGraph}. */
public abstract class Party extends Task {
  /** Returns the party whose turn the calling thread is running, if any. */
  public static @Nullable Party current() {
    Runner runner = Runner.current();
    return runner != null && runner.task() instanceof Party party && party.hasTurns()
        ? party
        : null;
  }

  /** Returns the name for errors. */
  public abstract String path();

  /** Returns whether a thread that runs this task acts for this party. */
  protected boolean hasTurns() {
    return false;
  }

  /** Returns the wait that this party is in. */
  public @Nullable Wait currentWait() {
    return null;
  }

  /** Publishes the wait, or its end. Called only on a party that {@link #hasTurns}. */
  protected void setWait(@Nullable Wait wait) {
    throw new IllegalStateException(path() + " has no turns to wait in");
  }

  /** Returns whether the running call must not wait, because its instance is being stopped. */
  protected boolean isBeingStopped() {
    return false;
  }

  /** Returns who holds this party up when it is in no wait. Progress by any one is enough. */
  protected abstract Iterable<? extends Party> heldUpBy();

  /** Returns what keeps this party from going on, when it waits for nobody in the graph. */
  protected Hindrance hindrance() {
    return Hindrance.BLOCK;
  }

  /** Returns whether a cycle of senders should not wait for this party to move, though it can. */
  protected boolean isSlow() {
    return false;
  }

  /** Returns the timers on which a long search may be put off, or null to search at once. */
  protected @Nullable Timers timers() {
    return null;
  }
}
