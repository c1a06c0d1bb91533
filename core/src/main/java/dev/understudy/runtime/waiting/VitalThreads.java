package dev.understudy.runtime.waiting;

import dev.understudy.runtime.scheduling.Runner;

/** Recognises the threads that unrelated work depends on, and that a send should not hold up. */
public final class VitalThreads {
  private VitalThreads() {}

  /** Returns whether the caller is any of them. */
  public static boolean isCurrent() {
    return isCallback() || isJdkDelayThread();
  }

  /**
   * Returns whether the caller runs chained code or a listener for a system, in no actor's turn.
   */
  public static boolean isCallback() {
    return Runner.current() != null && Participant.current() == null;
  }

  /** Returns whether the caller fires every {@code orTimeout} in the JVM, or those of one pool. */
  public static boolean isJdkDelayThread() {
    Thread thread = Thread.currentThread();
    return thread.getName().equals("CompletableFutureDelayScheduler") // until Java 24
        || thread.getClass().getName().equals("java.util.concurrent.DelayScheduler");
  }
}
