package dev.understudy.testkit;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Finds the threads that one system and its actors have started, among those of other tests. A new
 * thread inherits its creator's context class loader, so an empty loader serves as the mark.
 */
final class Offspring {
  private final ClassLoader mark =
      new ClassLoader("testkit", Thread.currentThread().getContextClassLoader()) {};

  /** Begins with the threads that the JDK starts on first use and gives no way to end. */
  private final List<String> ignored =
      new CopyOnWriteArrayList<>(
          List.of("CompletableFutureDelayScheduler", "ForkJoinPool.commonPool", "HttpClient-"));

  /** Runs the code, so that the threads it starts are marked. */
  void marking(Runnable code) {
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    thread.setContextClassLoader(mark);
    try {
      code.run();
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  void ignore(String prefix) {
    ignored.add(prefix);
  }

  List<Thread> alive() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    for (int room = 64; ; room *= 4) {
      Thread[] threads = new Thread[room];
      int count = root.enumerate(threads);
      if (count < room) {
        return Arrays.stream(threads, 0, count)
            .filter(thread -> thread.getContextClassLoader() == mark)
            .filter(thread -> ignored.stream().noneMatch(thread.getName()::startsWith))
            .toList();
      }
    }
  }
}
