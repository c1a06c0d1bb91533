package dev.understudy.actor;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.blocking.Blocking;
import dev.understudy.fixtures.Rig;
import java.util.concurrent.CountDownLatch;

/** Keeps a call from returning until the test says so. */
final class Hold {
  private final CountDownLatch entered = new CountDownLatch(1);
  private final CountDownLatch released = new CountDownLatch(1);

  /** Waits in a blocking section. */
  void politely() throws InterruptedException {
    Blocking.run(this::keepingTheThread);
  }

  void keepingTheThread() throws InterruptedException {
    entered.countDown();
    released.await();
  }

  void ignoringInterrupts() {
    entered.countDown();
    Uninterruptibles.awaitUninterruptibly(released);
  }

  void computing() {
    entered.countDown();
    while (released.getCount() > 0) {
      Thread.onSpinWait();
    }
  }

  Hold awaitEntered() {
    assertTrue(Uninterruptibles.awaitUninterruptibly(entered, Rig.PATIENCE), "never entered");
    return this;
  }

  void release() {
    released.countDown();
  }
}
