package dev.understudy.runtime.monitor;

import dev.understudy.runtime.tree.Node;
import java.util.Arrays;

/** What a system has to know of the exit of the JVM. */
public final class JvmExit {
  private volatile boolean begun;

  /** Calls the action when the exit begins, unless the root has ended by then. */
  void watch(Node root, Runnable action) {
    Runnable begin =
        () -> {
          begun = true;
          action.run();
        };
    try {
      addHook(root, root.services().threads().newThread("exit", begin));
    } catch (IllegalStateException exiting) {
      begin.run();
    } catch (SecurityException e) {
      // Then only a deadline ends the wait for a thread that has called System.exit.
    }
  }

  /** Adds a shutdown hook until the root ends. Throws if the JVM is exiting already. */
  public static void addHook(Node root, Thread hook) {
    Runtime.getRuntime().addShutdownHook(hook);
    root.observe(exit -> removeHook(hook));
  }

  boolean hasBegun() {
    return begun;
  }

  /** Returns whether the thread is inside {@link System#exit}, from which it will never return. */
  public static boolean holds(Thread thread) {
    // Stacks are dear, so none is read until the exit has begun. The thread itself is no hook.
    return !removeHook(thread)
        && Arrays.stream(thread.getStackTrace())
            .anyMatch(frame -> frame.getClassName().equals("java.lang.Shutdown"));
  }

  /** Removes a shutdown hook, if it is one. Returns false if the JVM is exiting already. */
  private static boolean removeHook(Thread hook) {
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
      return true;
    } catch (IllegalStateException exiting) {
      return false;
    } catch (SecurityException e) {
      return true;
    }
  }
}
