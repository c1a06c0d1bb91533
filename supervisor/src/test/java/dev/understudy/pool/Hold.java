package dev.understudy.pool;

import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.fixtures.Rig;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** Holds the threads that come to it until it is released, and counts them. */
final class Hold implements Runnable {
  private final CountDownLatch released = new CountDownLatch(1);
  private final AtomicInteger arrived = new AtomicInteger();
  private final AtomicInteger interrupted = new AtomicInteger();

  /** Returns a hold that this many of the executor's threads are in. */
  static Hold occupy(Executor executor, int threads) {
    Hold hold = new Hold();
    for (int i = 1; i <= threads; i++) {
      executor.execute(hold);
      hold.awaitArrivals(i);
    }
    return hold;
  }

  /** Starts a thread, and returns the future of its work once it is parked or done. */
  static <T> Caller<T> parkedIn(Callable<T> work) {
    Caller<T> caller = new Caller<>(work);
    caller.thread.start();
    Rig.until(() -> caller.isDone() || LockSupport.getBlocker(caller.thread) != null);
    return caller;
  }

  /** Waits, and throws if interrupted. */
  <T> T pass(T value) throws InterruptedException {
    arrived.incrementAndGet();
    try {
      released.await();
      return value;
    } catch (InterruptedException e) {
      interrupted.incrementAndGet();
      throw e;
    }
  }

  /** Waits, and returns if interrupted. */
  @Override
  public void run() {
    try {
      pass(true);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Waits through interrupts. */
  <T> T stubbornly(T value) {
    arrived.incrementAndGet();
    Uninterruptibles.awaitUninterruptibly(released);
    return value;
  }

  void release() {
    released.countDown();
  }

  int arrivals() {
    return arrived.get();
  }

  void awaitArrivals(int count) {
    Rig.until(() -> arrived.get() >= count);
  }

  void awaitInterrupts(int count) {
    Rig.until(() -> interrupted.get() >= count);
  }

  /** Work on a thread of its own. */
  static final class Caller<T> extends java.util.concurrent.FutureTask<T> {
    final Thread thread = new Thread(this);

    Caller(Callable<T> work) {
      super(work);
      thread.setDaemon(true);
    }

    Throwable failure() {
      return assertThrows(ExecutionException.class, this::get).getCause();
    }
  }
}
