package dev.understudy.runtime.scheduling;

import org.jspecify.annotations.Nullable;

/** Where a task's turns run. A task is dispatched again only after its turn has begun. */
public abstract class Dispatcher {
  /** Runs the task soon, never inside this call. */
  public abstract void dispatch(Task task);

  /** Withdraws a queued turn that its thread may never reach, and returns whether it did. */
  public boolean recall(Task task) {
    return false;
  }

  /** Returns the call into user code that the task is in, if any. For any thread. */
  public abstract @Nullable Call callOf(Task task);

  /** Gives back what one task held; called once, when it has ended. */
  public void release() {}
}
