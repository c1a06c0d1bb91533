package dev.understudy.runtime.cell;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * The items that an actor has set aside, and those that it has put back in front of its mailbox. It
 * outlives instances. Guarded by this lock, since observers read it and an abandoned call may still
 * be using it.
 */
final class Stash {
  /** An item, and how many attempts at it have failed. */
  record Entry(Object item, int attempts) {}

  private final Deque<Entry> aside = new ArrayDeque<>(2);
  private final Deque<Entry> inFront = new ArrayDeque<>(2);

  synchronized void add(Entry entry) {
    aside.add(entry);
  }

  synchronized void addInFront(Entry entry) {
    inFront.addFirst(entry);
  }

  /** Puts all in front. They were taken before whatever is still there, so they go before that. */
  synchronized void release() {
    while (!aside.isEmpty()) {
      inFront.addFirst(aside.removeLast());
    }
  }

  synchronized @Nullable Entry peekInFront() {
    return inFront.peek();
  }

  synchronized @Nullable Entry takeInFront() {
    return inFront.poll();
  }

  /** Removes the oldest item of either kind. */
  synchronized @Nullable Entry takeAny() {
    return aside.isEmpty() ? inFront.poll() : aside.poll();
  }

  synchronized int size() {
    return aside.size();
  }

  synchronized boolean isEmpty() {
    return aside.isEmpty() && inFront.isEmpty();
  }
}
