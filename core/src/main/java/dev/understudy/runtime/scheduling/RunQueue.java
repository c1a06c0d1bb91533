package dev.understudy.runtime.scheduling;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * One worker's tasks, oldest first. Only the owner adds; the owner and thieves take, by advancing
 * {@code head}. The ring grows instead of spilling, so outside work never queues behind a burst.
 */
final class RunQueue<T> {
  private static final int MAX_SHARE = 64;

  private static final VarHandle HEAD;
  private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Object[].class);

  static {
    try {
      HEAD = MethodHandles.lookup().findVarHandle(RunQueue.class, "head", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private final int initialSize;
  private volatile @Nullable Object[] ring; // replaced by the owner alone

  // The padding keeps thieves off the cache lines of the neighbours, such as the owner.
  @SuppressWarnings({"unused", "MultiVariableDeclaration"})
  private long pad1, pad2, pad3, pad4, pad5, pad6, pad7;

  private volatile long head;
  private volatile long tail; // written by the owner alone

  @SuppressWarnings({"unused", "MultiVariableDeclaration"})
  private long pad8, pad9, pad10, pad11, pad12, pad13, pad14;

  /** Creates a queue whose first ring has the given size, a power of two. */
  RunQueue(int initialSize) {
    this.initialSize = initialSize;
    this.ring = new Object[initialSize];
  }

  /** Adds a task that is not in the queue. For the owner. */
  void add(T task) {
    long end = tail;
    @Nullable Object[] slots = ring;
    if (end - head >= slots.length) {
      @Nullable Object[] larger = new Object[slots.length * 2];
      for (long i = head; i < end; i++) {
        larger[index(larger, i)] = slots[index(slots, i)];
      }
      slots = larger;
      ring = larger;
    }
    slots[index(slots, end)] = task;
    tail = end + 1;
  }

  /** Removes the oldest task. For the owner. */
  @Nullable T poll() {
    return take(true);
  }

  /** Removes the oldest task. For any thread. */
  @Nullable T steal() {
    return take(false);
  }

  /** Moves the older half of the tasks, within a limit. For the other queue's owner. */
  void shareWith(RunQueue<T> other) {
    for (long left = Math.min((tail - head) / 2, MAX_SHARE); left > 0; left--) {
      T task = steal();
      if (task == null) {
        return;
      }
      other.add(task);
    }
  }

  @SuppressWarnings("unchecked")
  private @Nullable T take(boolean owner) {
    for (long first = head; first < tail; first = head) {
      @Nullable Object[] slots = ring;
      int index = index(slots, first);
      Object task = slots[index];
      if (HEAD.compareAndSet(this, first, first + 1)) {
        if (owner) {
          slots[index] = null;
        } else {
          // The owner may have filled the slot again, but not with this task: it has yet to run.
          SLOT.compareAndSet(slots, index, task, (Object) null);
        }
        return (T) task;
      }
    }
    return null;
  }

  /** Returns how many tasks have ever been added. */
  long added() {
    return tail;
  }

  /** Returns how many tasks have ever been taken. */
  long taken() {
    return head;
  }

  boolean isEmpty() {
    return head >= tail;
  }

  /** Lets go of a grown ring. For the owner. */
  void trim() {
    if (ring.length > initialSize && isEmpty()) {
      ring = new Object[initialSize];
    }
  }

  private static int index(@Nullable Object[] slots, long position) {
    return (int) position & (slots.length - 1);
  }
}
