package dev.understudy.runtime.scheduling;

import java.util.concurrent.RejectedExecutionException;

/**
 * Work that a {@link Dispatcher} runs. A class rather than an interface, because on Java 17
 * checking one object against two interfaces in turn makes cores fight over a cache line.
 */
public abstract class Task {
  private static final int WORKS_ON = 2;
  private static final int SURE = 3;

  /** Rises with each hand-off after which it worked on, and falls with each other. A hint. */
  private byte habit;

  /** Returns a task that runs the action as one call. */
  public static Task of(Runnable action) {
    return new Task() {
      @Override
      public void run(Runner runner) {
        runner.beginCall(action);
        try {
          action.run();
        } finally {
          runner.endCall();
        }
      }
    };
  }

  /**
   * Runs one turn. One that has woken a task, and leaves the slice unspent, must pass a full fence
   * after its last call, as giving up a mailbox does.
   */
  public abstract void run(Runner runner);

  /** Returns whether this task gets much mail, which is cheaper to handle once it has piled up. */
  protected boolean isHub() {
    return false;
  }

  /** Returns whether its turns have lately gone on for long after waking another task. */
  final boolean worksOnAfterHandOff() {
    return habit >= WORKS_ON;
  }

  final void noteHandOff(boolean workedOn) {
    if (workedOn ? habit < SURE : habit > 0) {
      habit = (byte) (habit + (workedOn ? 1 : -1));
    }
  }

  /** Called instead of {@link #run} when a foreign executor will not take the task. */
  public void refused(Throwable cause) {
    throw new RejectedExecutionException(cause);
  }
}
