package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;

/**
 * Keeps the JVM alive for a system of daemon threads until that system ends, unless it has no actor
 * when the thread that started the application ends.
 */
final class KeepAlive {
  private KeepAlive() {}

  static void start(ActorSystem system) {
    Thread starter = Thread.currentThread();
    Thread holder = new Thread(() -> hold(system, starter), system.name() + "-keep-alive");
    holder.setDaemon(false);
    holder.start();
    CompletableFuture<?> unused = system.termination().thenRun(holder::interrupt);
  }

  private static void hold(ActorSystem system, Thread starter) {
    try {
      starter.join();
      if (system.snapshot().stream().anyMatch(KeepAlive::takesMessages)) {
        new CountDownLatch(1).await();
      }
    } catch (InterruptedException ended) {
      // There is nothing left to keep the JVM for.
    }
  }

  private static boolean takesMessages(Snapshot node) {
    return node.kind() == Snapshot.Kind.ACTOR || node.kind() == Snapshot.Kind.KEYED;
  }
}
