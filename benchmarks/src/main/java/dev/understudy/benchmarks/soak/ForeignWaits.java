package dev.understudy.benchmarks.soak;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.blocking.Blocking;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;

/** Handlers that wait for their own senders, by means that the library cannot see into. */
final class ForeignWaits {
  private ForeignWaits() {}

  static Act onFuture(Scene scene) {
    return (context, random) -> {
      CompletableFuture<Void> reported =
          CompletableFuture.runAsync(scene.post.report(context.self(), random), scene.foreign);
      waitFor(reported::join, random);
    };
  }

  static Act onLock(Scene scene) {
    Consumer<Runnable> underLock = scene.random.nextBoolean() ? monitor() : reentrantLock();
    return (context, random) -> {
      Runnable report = scene.post.report(context.self(), random);
      CountDownLatch held = new CountDownLatch(1);
      CompletableFuture<Void> unused =
          CompletableFuture.runAsync(
              () ->
                  underLock.accept(
                      () -> {
                        held.countDown();
                        report.run();
                      }),
              scene.foreign);
      waitFor(
          () -> {
            Uninterruptibles.awaitUninterruptibly(held);
            underLock.accept(report);
          },
          random);
    };
  }

  /** Careful programs declare a blocking section, and others do not. */
  private static void waitFor(Runnable wait, SplittableRandom random) {
    if (random.nextBoolean()) {
      Blocking.run(wait::run);
    } else {
      wait.run();
    }
  }

  private static Consumer<Runnable> monitor() {
    Object monitor = new Object();
    return body -> {
      synchronized (monitor) {
        body.run();
      }
    };
  }

  private static Consumer<Runnable> reentrantLock() {
    Lock lock = new ReentrantLock();
    return body -> {
      lock.lock();
      try {
        body.run();
      } finally {
        lock.unlock();
      }
    };
  }
}
