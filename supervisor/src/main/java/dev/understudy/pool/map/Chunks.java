package dev.understudy.pool.map;

import com.google.common.primitives.Ints;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The items of one map that no worker holds: those from a cursor on, and ranges that were given
 * back. Safe for any thread.
 *
 * <p>A worker's chunks begin at one item and double only while they are quick. They stay a small
 * share of the input, since cheap items say nothing about those that follow, and shrink towards the
 * end, so that the workers finish together.
 */
final class Chunks {
  /** A chunk that takes this long makes the cost of taking it negligible. */
  static final long WORTHWHILE_NANOS = 50_000;

  private static final int MIN_CHUNKS_PER_WORKER = 32;

  /** The indexes from {@code from} up to, and not including, {@code to}. */
  record Range(int from, int to) {}

  private final int size;
  private final int workers;
  private final int longest;
  private final AtomicInteger cursor = new AtomicInteger();
  private final Queue<Range> givenBack = new ConcurrentLinkedQueue<>();

  Chunks(int size, int workers) {
    this.size = size;
    this.workers = workers;
    longest = Math.max(1, size / workers / MIN_CHUNKS_PER_WORKER);
  }

  /** Returns how many items to ask for after a chunk of this length has taken this long. */
  int nextLength(int length, long nanos) {
    long next = nanos < WORTHWHILE_NANOS ? length * 2L : length * WORTHWHILE_NANOS / nanos;
    return Ints.constrainToRange(Ints.saturatedCast(next), 1, longest);
  }

  /** Returns a chunk, or null if none is left. */
  @Nullable Range take(int length) {
    for (int from = cursor.get(); from < size; from = cursor.get()) {
      int to = from + Ints.constrainToRange((size - from) / workers / 2, 1, length);
      if (cursor.compareAndSet(from, to)) {
        return new Range(from, to);
      }
    }
    return givenBack.poll();
  }

  void giveBack(int from, int to) {
    givenBack.add(new Range(from, to));
  }

  boolean isEmpty() {
    return cursor.get() >= size && givenBack.isEmpty();
  }
}
