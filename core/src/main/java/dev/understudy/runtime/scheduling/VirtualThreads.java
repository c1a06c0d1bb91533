package dev.understudy.runtime.scheduling;

import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;

/** Reaches the virtual threads of Java 21 and later from code compiled for 17. */
public final class VirtualThreads {
  private VirtualThreads() {}

  /** Returns an executor that starts a virtual thread for each task, if this JVM has them. */
  public static Optional<Executor> executor(Threads threads, String role) {
    if (Runtime.version().feature() < 21) {
      return Optional.empty();
    }
    try {
      Class<?> type = Class.forName("java.lang.Thread$Builder");
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      type.getMethod("name", String.class, long.class).invoke(builder, threads.name(role + "-"), 1);
      type.getMethod("inheritInheritableThreadLocals", boolean.class).invoke(builder, false);
      ThreadFactory factory = (ThreadFactory) type.getMethod("factory").invoke(builder);
      return Optional.of(work -> threads.origin().make(group -> factory.newThread(work)).start());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Java 21 or later without virtual threads", e);
    }
  }
}
