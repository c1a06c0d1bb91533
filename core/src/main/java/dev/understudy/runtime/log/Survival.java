package dev.understudy.runtime.log;

import java.util.concurrent.locks.LockSupport;

/** What a thread that must not die does about a throwable. It works on a full heap. */
public final class Survival {
  private static final Log log = Log.of(Survival.class);
  private static final long PAUSE_NANOS = 10_000_000;

  private Survival() {}

  /** Loads and links this class, which would be too late once the heap is full. */
  public static void prepare() {
    LockSupport.parkNanos(0);
  }

  /** Logs the throwable if it can, and gives a full heap a moment to empty. */
  public static void goOnAfter(Throwable thrown) {
    try {
      log.error("The runtime failed outside user code; its thread goes on", thrown);
    } catch (Throwable e) {
      // Even the arguments found no room.
    }
    if (thrown instanceof OutOfMemoryError) {
      pause();
    }
  }

  /** Gives a full heap a moment to empty. */
  public static void pause() {
    LockSupport.parkNanos(PAUSE_NANOS);
  }
}
