package dev.understudy.pool.keyed;

import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Wait;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/**
 * The keys that are in a wait while their group halts or stops. The group waits for all its keys,
 * but only these can close a cycle, and the wait graph asks too often for a search. Safe for any
 * thread.
 */
final class Waiters {
  private final Deque<Node> newestFirst = new ConcurrentLinkedDeque<>();

  void add(Node key) {
    Node unused = any();
    newestFirst.addFirst(key);
  }

  /** Returns the key that has begun to wait last, and forgets those before it that have gone on. */
  @Nullable Node any() {
    for (Node key = newestFirst.peekFirst(); key != null; key = newestFirst.peekFirst()) {
      Wait wait = key.currentWait();
      if (wait != null && wait.isOpen()) {
        return key;
      }
      newestFirst.removeFirstOccurrence(key);
    }
    return null;
  }

  void clear() {
    newestFirst.clear();
  }
}
