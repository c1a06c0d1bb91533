package dev.understudy.runtime.log;

import java.security.AccessController;
import java.security.PrivilegedAction;

/** Makes the threads that serve every system, and so take nothing from whoever causes them. */
final class NeutralThreads {
  private NeutralThreads() {}

  /** Returns an unstarted daemon thread in the topmost group. */
  static Thread create(String name, Runnable body) {
    // Since Java 24 a thread has no access control context.
    return Runtime.version().feature() < 24 ? Privileged.create(name, body) : construct(name, body);
  }

  @SuppressWarnings("ThreadPriorityCheck") // it is reset, not relied on
  private static Thread construct(String name, Runnable body) {
    Thread thread = new Thread(topGroup(), body, name, 0, false);
    thread.setDaemon(true);
    thread.setPriority(Thread.NORM_PRIORITY);
    thread.setContextClassLoader(NeutralThreads.class.getClassLoader());
    return thread;
  }

  private static ThreadGroup topGroup() {
    ThreadGroup top = Thread.currentThread().getThreadGroup();
    try {
      while (top.getParent() != null) {
        top = top.getParent();
      }
    } catch (SecurityException e) {
      // This is as high as the library may go.
    }
    return top;
  }

  /** A class of its own, so that a JVM without these types never loads it. */
  @SuppressWarnings("removal")
  private static final class Privileged {
    static Thread create(String name, Runnable body) {
      return AccessController.doPrivileged((PrivilegedAction<Thread>) () -> construct(name, body));
    }
  }
}
