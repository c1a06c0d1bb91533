package dev.understudy.runtime.scheduling;

import static com.google.common.base.Preconditions.checkNotNull;

import java.security.AccessControlContext;
import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.concurrent.ThreadFactory;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a new thread would inherit at one place: group, priority, context class loader and access
 * control context. Threads made here get those, and nothing from whoever happens to cause them.
 */
@SuppressWarnings("ThreadPriorityCheck") // it is handed on, not relied on
public final class Origin {
  /** A factory of the library's own, which is told the origin of the system that it serves. */
  public interface Factory extends ThreadFactory {
    /** Returns an unstarted thread. */
    Thread newThread(Origin origin, Runnable body);

    @Override
    default Thread newThread(Runnable body) {
      return newThread(here(), body);
    }
  }

  private final ThreadGroup group = Thread.currentThread().getThreadGroup();
  private final int priority = Thread.currentThread().getPriority();
  private final @Nullable ClassLoader loader = Thread.currentThread().getContextClassLoader();

  /** Since Java 24 a thread has no such context. */
  private final @Nullable Access access = Runtime.version().feature() < 24 ? new Access() : null;

  private Origin() {}

  /** Returns the origin of the caller. */
  public static Origin here() {
    return new Origin();
  }

  /** Returns an unstarted daemon thread. A stack size of 0 is the JVM's default. */
  public Thread newThread(String name, long stackSize, Runnable body) {
    return make(within -> new Thread(within, body, name, stackSize, false));
  }

  /** Returns an unstarted daemon thread from a factory. Its group is for the factory to choose. */
  public Thread newThread(ThreadFactory factory, Runnable body) {
    if (factory instanceof Factory own) {
      return own.newThread(this, body);
    }
    Thread caller = Thread.currentThread();
    ClassLoader callers = caller.getContextClassLoader();
    Thread thread;
    lend(caller, loader);
    try {
      thread =
          inContext(
              () -> checkNotNull(factory.newThread(body), "the thread factory returned null"));
    } finally {
      lend(caller, callers);
    }
    thread.setDaemon(true);
    // Any other priority is the factory's choice.
    if (thread.getPriority() == caller.getPriority()) {
      thread.setPriority(priority);
    }
    return thread;
  }

  private static void lend(Thread thread, @Nullable ClassLoader lent) {
    try {
      thread.setContextClassLoader(lent);
    } catch (SecurityException | UnsupportedOperationException e) {
      // Some of the JDK's own threads keep theirs.
    }
  }

  <T extends Thread> T make(Function<ThreadGroup, T> constructor) {
    return inContext(
        () -> {
          T thread = construct(constructor);
          thread.setDaemon(true);
          thread.setPriority(priority);
          thread.setContextClassLoader(loader);
          return thread;
        });
  }

  private <T> T construct(Function<ThreadGroup, T> constructor) {
    for (ThreadGroup within = group; ; within = within.getParent()) {
      try {
        return constructor.apply(within);
      } catch (IllegalThreadStateException destroyed) {
        // Before Java 19, a daemon group is destroyed with its last thread.
      }
    }
  }

  private <T> T inContext(Supplier<T> action) {
    return access == null ? action.get() : access.run(action);
  }

  /** A class of its own, so that a JVM without these types never loads it. */
  @SuppressWarnings("removal")
  private static final class Access {
    private final AccessControlContext context = AccessController.getContext();

    <T> T run(Supplier<T> action) {
      return AccessController.doPrivileged((PrivilegedAction<T>) action::get, context);
    }
  }
}
