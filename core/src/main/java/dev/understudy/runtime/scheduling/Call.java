package dev.understudy.runtime.scheduling;

/**
 * One call into user code, as seen from another thread.
 *
 * @param runner who makes the call
 * @param step the runner's step during this call, and no other
 * @param task whose turn it is
 * @param item what the call is about
 */
public record Call(Runner runner, long step, Task task, Object item) {
  /** Interrupts the thread if it is still in this call. No later call sees the interrupt. */
  public void interrupt() {
    runner.interrupt(step);
  }

  /** Returns whether the call has yet to return. */
  public boolean isRunning() {
    return runner.step() == step;
  }

  /** Returns the nanoseconds since the call was first seen, which may be now. */
  public long age() {
    long first = runner.noteSeen(step, false).at();
    return runner.threads.timers().now() - first;
  }

  /** Notes that the call has been reported as a stall. */
  public void markStalled() {
    Runner.Seen unused = runner.noteSeen(step, true);
  }

  /** Returns whether it has been, and has yet to return. */
  public boolean isStalled() {
    return runner.noteSeen(step, false).stalled() && isRunning();
  }
}
