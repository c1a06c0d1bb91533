package dev.understudy.proof;

import dev.understudy.runtime.mailbox.Appended;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** The sequential model of a queue that has a bound and can be closed. */
public final class BoundedQueue {
  private final Deque<Integer> items = new ArrayDeque<>();
  private boolean closed;

  public Appended add(int item, int limit) {
    if (closed) {
      return Appended.CLOSED;
    } else if (items.size() >= limit) {
      return Appended.FULL;
    }
    items.add(item);
    return Appended.QUEUED;
  }

  public @Nullable Integer poll() {
    return items.poll();
  }

  public int size() {
    return items.size();
  }

  public boolean isEmpty() {
    return items.isEmpty();
  }

  public void close() {
    closed = true;
  }

  public boolean isClosed() {
    return closed;
  }
}
