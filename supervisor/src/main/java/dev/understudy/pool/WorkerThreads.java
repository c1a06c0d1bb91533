package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Makes the threads of one {@link WorkerPool}, and keeps them for an interrupt. */
final class WorkerThreads implements ThreadFactory {
  private final String prefix;
  private final long stackSize;
  private final @Nullable ThreadFactory custom;
  private final Queue<Thread> made = new ConcurrentLinkedQueue<>();
  private int count; // confined to the thread that builds the pool

  WorkerThreads(String prefix, long stackSize, @Nullable ThreadFactory custom) {
    this.prefix = prefix;
    this.stackSize = stackSize;
    this.custom = custom;
  }

  @Override
  public Thread newThread(Runnable body) {
    count++;
    Thread thread =
        custom == null
            ? new Thread(null, body, prefix + "-" + count, stackSize, false)
            : checkNotNull(custom.newThread(body), "the thread factory returned null");
    made.add(thread);
    return thread;
  }

  void interruptAll() {
    made.forEach(Thread::interrupt);
  }
}
