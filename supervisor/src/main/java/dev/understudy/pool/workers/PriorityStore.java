package dev.understudy.pool.workers;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.mailbox.Appended;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A queue that gives out the most urgent item, except that after passing over the oldest {@link
 * #PATIENCE} times it gives out that one. Only the oldest item ages, so however many wait, an
 * urgent one is delayed by one take at most. Guarded by this lock.
 */
public final class PriorityStore implements QueueStore {
  static final int PATIENCE = 15;

  /** A message with a priority. Any other has priority 0. */
  public interface Ranked {
    int priority();
  }

  /**
   * The rest of a job that has given way to a more urgent one. It was accepted long ago, so it
   * needs no room, may follow a close, and goes first among those of priority 0. Only a worker may
   * queue one, as there may be no other left to take it.
   */
  public interface Resumed {}

  private final TreeMap<Integer, Deque<Place>> levels = new TreeMap<>();
  private final Set<Place> byAge = new LinkedHashSet<>();
  private int passedOver;
  private volatile int size;
  private volatile boolean urgent;
  private volatile boolean closed;

  @Override
  public synchronized Appended add(Object item, Object message, int limit) {
    boolean resumed = message instanceof Resumed;
    if (closed && !resumed) {
      return Appended.CLOSED;
    } else if (size >= limit && !resumed) {
      return Appended.FULL;
    }
    Place place = new Place(item, message instanceof Ranked ranked ? ranked.priority() : 0);
    Deque<Place> level = levels.computeIfAbsent(place.priority, priority -> new ArrayDeque<>(2));
    if (resumed) {
      level.addFirst(place);
    } else {
      level.addLast(place);
    }
    byAge.add(place);
    publish();
    return Appended.QUEUED;
  }

  @Override
  public synchronized @Nullable Object poll() {
    if (size == 0) {
      return null;
    }
    Place oldest = byAge.iterator().next();
    int priority = passedOver == PATIENCE ? oldest.priority : levels.lastKey();
    Deque<Place> level = checkNotNull(levels.get(priority));
    Place place = level.remove();
    if (level.isEmpty()) {
      levels.remove(priority);
    }
    passedOver = place == oldest || passedOver == PATIENCE ? 0 : passedOver + 1;
    byAge.remove(place);
    publish();
    return place.item;
  }

  @Override
  public synchronized @Nullable Object oldest() {
    return size == 0 ? null : byAge.iterator().next().item;
  }

  private void publish() {
    urgent = !levels.isEmpty() && levels.lastKey() > 0;
    size = byAge.size();
  }

  /** Returns whether an item with a priority above 0 is queued. */
  public boolean hasUrgent() {
    return urgent;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public synchronized void close() {
    closed = true;
  }

  @Override
  public boolean isClosed() {
    return closed;
  }

  /** Compared by identity, since the same item may be queued twice. */
  private static final class Place {
    final Object item;
    final int priority;

    Place(Object item, int priority) {
      this.item = item;
      this.priority = priority;
    }
  }
}
