package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.primitives.Ints;
import dev.understudy.actor.SendResult;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The channel's core of a bounded or unbounded channel: an endless array, allocated a segment at a
 * time, so that memory follows the items and not the capacity.
 *
 * <p>A sender claims index {@code tail} with one CAS and then fills that slot. The same CAS checks
 * the bound and, as closing sets the tail's sign bit, refuses after close. A receiver claims index
 * {@code head} with one CAS, once the slot is filled. No slot is used twice.
 *
 * <p>Invariant: {@code head <= tail <= head + capacity}. Each segment pointer only moves forward,
 * and never past the segment of its index; so it is read before the index.
 */
final class Buffer<T> extends ChannelCore<T> {
  /** A capacity that is never reached, and that no index overflows with. */
  static final long UNBOUNDED = Long.MAX_VALUE / 2;

  private static final long CLOSED = Long.MIN_VALUE;
  private static final int SLACK = 64;
  private static final int MIN_SEGMENT = 32;
  private static final int MAX_SEGMENT = 1024;

  // Positions in `indexes`, which keep the two sides on cache lines of their own.
  private static final int TAIL = 16;
  private static final int LIMIT = 17; // some past head plus the capacity; spares senders the head
  private static final int HEAD = 40;

  private static final VarHandle HEAD_SEGMENT = segmentPointer("headSegment");
  private static final VarHandle TAIL_SEGMENT = segmentPointer("tailSegment");

  private final long capacity;
  private final AtomicLongArray indexes = new AtomicLongArray(HEAD + 16);
  private volatile Segment<T> headSegment;
  private volatile Segment<T> tailSegment;

  Buffer(long capacity) {
    this.capacity = capacity;
    Segment<T> first = new Segment<>(0, MIN_SEGMENT);
    headSegment = first;
    tailSegment = first;
  }

  @Override
  SendResult offer(T item) {
    while (true) {
      Segment<T> segment = tailSegment;
      long tail = indexes.get(TAIL);
      if (tail < 0) {
        return SendResult.CLOSED;
      }
      if (tail >= indexes.get(LIMIT)) {
        long limit = indexes.get(HEAD) + capacity;
        if (tail >= limit) {
          return SendResult.FULL;
        }
        indexes.setRelease(LIMIT, limit);
        if (limit - tail < Math.min(capacity / 8, SLACK)) {
          // Nearly full. Coming straight back for the head would keep taking its cache line from
          // the receiver, which is the slower side already.
          Waits.spin(SLACK);
        }
      }
      if (tail >= segment.end) {
        // Growing comes before claiming, so that running out of memory leaves no hole.
        TAIL_SEGMENT.compareAndSet(this, segment, segment.grow(capacity));
      } else if (indexes.compareAndSet(TAIL, tail, tail + 1)) {
        // Waiting receivers go by the tail, so the CAS is the fence before the look at their list.
        segment.setRelease(segment.slot(tail), item);
        wakeOne(receivers);
        return SendResult.ACCEPTED;
      } else {
        Waits.giveWay();
      }
    }
  }

  @Override
  @Nullable T poll() {
    for (int misses = 0; ; ) {
      Segment<T> segment = headSegment;
      long head = indexes.get(HEAD);
      if (head >= segment.end) {
        if (!leave(segment)) {
          return null;
        }
        continue;
      }
      T item = segment.get(segment.slot(head));
      if (item == null) {
        if (head == tail()) {
          return null;
        }
        // Another receiver took it, or its sender has yet to fill the slot. Answering "empty" would
        // hide later items whose sends have returned.
        if (++misses > 16) {
          Waits.giveWay();
        } else {
          Thread.onSpinWait();
        }
      } else if (indexes.compareAndSet(HEAD, head, head + 1)) {
        segment.setRelease(segment.slot(head), null);
        wakeOne(senders);
        return item;
      } else {
        Waits.giveWay();
      }
    }
  }

  /** Moves on from a segment that is used up. Returns false if nothing was sent beyond it. */
  private boolean leave(Segment<T> segment) {
    Segment<T> next = segment.next.get();
    if (next == null) {
      return false;
    }
    TAIL_SEGMENT.compareAndSet(this, segment, next);
    if (HEAD_SEGMENT.compareAndSet(this, segment, next)) {
      // A dead segment in the old generation would keep all later ones alive. Whoever still reads
      // this link fails the CAS that follows, since both pointers have moved on.
      segment.next.set(segment);
    }
    return true;
  }

  private long tail() {
    return indexes.get(TAIL) & ~CLOSED;
  }

  @Override
  boolean isClosed() {
    return indexes.get(TAIL) < 0;
  }

  @Override
  boolean isReadyFor(Operation<T> operation) {
    return operation.isSend() ? count() < capacity : count() > 0;
  }

  @Override
  void seal() {
    indexes.updateAndGet(TAIL, tail -> tail | CLOSED);
  }

  @Override
  int size() {
    return Ints.saturatedCast(count());
  }

  private long count() {
    while (true) {
      long head = indexes.get(HEAD);
      long tail = tail();
      if (head == indexes.get(HEAD)) {
        return tail - head;
      }
    }
  }

  @Override
  boolean isBuffered() {
    return true;
  }

  private static VarHandle segmentPointer(String field) {
    try {
      return MethodHandles.lookup().findVarHandle(Buffer.class, field, Segment.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("no field " + field, e);
    }
  }

  /** The slots from index {@code start} up to {@code end}. */
  @SuppressWarnings("serial") // It extends the array to save a load, and is never serialized.
  private static final class Segment<T> extends AtomicReferenceArray<@Nullable T> {
    final long start;
    final long end;
    final AtomicReference<@Nullable Segment<T>> next = new AtomicReference<>();

    Segment(long start, int length) {
      super(length);
      this.start = start;
      this.end = start + length;
    }

    int slot(long index) {
      return (int) (index - start);
    }

    /** Returns the next segment, adding one if need be. Segments double, up to the capacity. */
    Segment<T> grow(long capacity) {
      if (next.get() == null) {
        int length = length() < Math.min(capacity, MAX_SEGMENT) ? 2 * length() : length();
        next.compareAndSet(null, new Segment<>(end, length));
      }
      return checkNotNull(next.get());
    }
  }
}
