package dev.understudy.runtime.scheduling;

import dev.understudy.runtime.log.Survival;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** One thread that runs what it is given, in order, until the last of its users has left. */
public final class LaneThread implements Executor {

  private final Queue<Runnable> queue = new ConcurrentLinkedQueue<>();
  private final AtomicInteger users = new AtomicInteger(1);

  @SuppressWarnings("UnnecessaryLambda") // made once, so that a full heap cannot end the thread
  private final BooleanSupplier hasWork = () -> !queue.isEmpty();

  private final IdleSpin spinner = new IdleSpin(); // confined to the thread
  private final Thread thread;
  private volatile boolean parked;

  private LaneThread(ThreadFactory factory) {
    thread = factory.newThread(this::serve);
  }

  /** Starts a thread, with the caller as its first user. */
  public static LaneThread start(Threads threads, ThreadFactory factory) {
    LaneThread laneThread = new LaneThread(factory);
    threads.start(laneThread.thread);
    return laneThread;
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
    while (users.get() > 0) {
      try {
        if (!runNext() && !spinner.spinUntil(hasWork)) {
          park();
        }
      } catch (Throwable e) {
        Survival.goOnAfter(e);
      }
    }
  }

  private void park() {
    parked = true;
    // Work that came before the flag was set has woken nobody.
    if (queue.isEmpty() && users.get() > 0) {
      Thread.interrupted();
      LockSupport.park(this);
    }
    parked = false;
  }

  private boolean runNext() {
    Runnable work = queue.poll();
    if (work == null) {
      return false;
    }
    spinner.found();
    work.run();
    return true;
  }
}
