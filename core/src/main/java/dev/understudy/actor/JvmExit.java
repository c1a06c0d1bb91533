package dev.understudy.actor;

import java.util.Arrays;

/** What a system has to know of the exit of the JVM. */
final class JvmExit {
  private JvmExit() {}

  /** Removes a shutdown hook, if it is one. Returns false if the JVM is exiting already. */
  static boolean removeHook(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
      return true;
    } catch (IllegalStateException exiting) {
      return false;
    }
  }

  /** Returns whether the thread is inside {@link System#exit}, from which it will never return. */
  static boolean holds(Thread thread) {
    // Stacks are dear, so none is read until the exit has begun. The thread itself is no hook.
    return !removeHook(thread)
        && Arrays.stream(thread.getStackTrace())
            .anyMatch(frame -> frame.getClassName().equals("java.lang.Shutdown"));
  }
}
