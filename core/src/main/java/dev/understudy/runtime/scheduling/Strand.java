package dev.understudy.runtime.scheduling;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.log.Log;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** One thread that runs what it is given, in order, until the last of its users has left. */
public final class Strand implements Executor {
  private static final Log log = Log.of(Strand.class);

  private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
  private final AtomicInteger users = new AtomicInteger(1);
  private final Thread thread;
  private volatile boolean parked;

  private Strand(ThreadFactory factory) {
    thread = checkNotNull(factory.newThread(this::serve), "the thread factory returned null");
  }

  /** Starts a thread, with the caller as its first user. */
  public static Strand start(Threads threads, ThreadFactory factory) {
    Strand strand = new Strand(factory);
    threads.start(strand.thread);
    return strand;
  }

  /** Adds a user, unless the thread is ending. */
  public boolean tryJoin() {
    return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
  }

  /** Removes a user. */
  public void leave() {
    if (users.decrementAndGet() == 0) {
      LockSupport.unpark(thread);
    }
  }

  @Override
  public void execute(Runnable work) {
    queue.add(work);
    if (parked) {
      LockSupport.unpark(thread);
    }
  }

  private void serve() {
    Spinner spinner = new Spinner();
    while (users.get() > 0) {
      if (runNext(spinner) || spinner.spinUntil(() -> !queue.isEmpty())) {
        continue;
      }
      parked = true;
      // Work that came before the flag was set has woken nobody.
      if (queue.isEmpty() && users.get() > 0) {
        Thread.interrupted();
        LockSupport.park(this);
      }
      parked = false;
    }
  }

  private boolean runNext(Spinner spinner) {
    Runnable work = queue.poll();
    if (work == null) {
      return false;
    }
    spinner.found();
    try {
      work.run();
    } catch (Throwable e) {
      log.error("A task failed outside user code; its thread goes on", e);
    }
    return true;
  }
}
