package dev.understudy.pool.executor;

import dev.understudy.runtime.scheduling.Origin;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Makes the threads of one {@code WorkerPool}, and keeps them for interrupts and throws. */
public final class WorkerThreads implements Origin.Factory {
  private final String prefix;
  private final long stackSize;
  private final @Nullable ThreadFactory custom;
  private final Queue<Thread> made = new ConcurrentLinkedQueue<>();
  private int count; // confined to the thread that builds the pool

  public WorkerThreads(String prefix, long stackSize, @Nullable ThreadFactory custom) {
    this.prefix = prefix;
    this.stackSize = stackSize;
    this.custom = custom;
  }

  @Override
  public Thread newThread(Origin origin, Runnable body) {
    count++;
    Thread thread =
        custom == null
            ? origin.newThread(prefix + "-" + count, stackSize, body)
            : origin.newThread(custom, body);
    made.add(thread);
    return thread;
  }

  /**
   * Tells the uncaught-exception handler: the calling worker's own, or else that of the first. The
   * JDK's last resort is left out, as it would only print what is logged anyway.
   */
  void reportUncaught(Throwable thrown, boolean onWorker) {
    Thread worker = onWorker ? Thread.currentThread() : made.peek();
    Thread.UncaughtExceptionHandler handler =
        worker == null ? null : worker.getUncaughtExceptionHandler();
    while (handler instanceof ThreadGroup group && group.getClass() == ThreadGroup.class) {
      handler =
          group.getParent() == null
              ? Thread.getDefaultUncaughtExceptionHandler()
              : group.getParent();
    }
    try {
      if (handler != null) {
        handler.uncaughtException(Thread.currentThread(), thrown);
      }
    } catch (Throwable e) {
      if (e != thrown) {
        thrown.addSuppressed(e);
      }
    }
  }

  void interruptAll() {
    made.forEach(Thread::interrupt);
  }
}
