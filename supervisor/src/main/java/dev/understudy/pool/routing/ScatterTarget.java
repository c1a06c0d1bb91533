package dev.understudy.pool.routing;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.api.LaneKind;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.send.RoomWait;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.VitalThreads;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A worker as a {@link Scatter} sees it. Where any worker's answer will do, a full mailbox lends as
 * much room again as it has. Once that is used up too, a worker that is slow holds the sender, and
 * one that is stuck is refused its copy. So neither makes memory grow. Safe for any thread.
 */
final class ScatterTarget {
  /** A worker that has no spare room and finishes no message for this long is stuck. */
  private static final long STUCK_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private record Sighting(long handled, long stuckAt) {}

  private final ActorCell<?> worker;
  private volatile @Nullable Sighting withoutRoom;

  ScatterTarget(ActorCell<?> worker) {
    this.worker = worker;
  }

  ActorCell<?> worker() {
    return worker;
  }

  /** Returns whether an offer would find no room. */
  boolean isFull() {
    return worker.overflow() != Overflow.DROP_OLDEST
        && !worker.isClosed()
        && worker.backlog() >= worker.capacity();
  }

  /** Returns false if the wait ends without room. */
  boolean awaitRoom(long deadline) {
    return worker.waitingSenders().await(RoomWait.forRoom(worker), deadline) != SendResult.FULL;
  }

  /** Returns the way for one send that will not wait, or null if there is none now. */
  @Nullable LocalRef<?> spareRoom() {
    if (worker.overflow() != Overflow.BACKPRESSURE || worker.isClosed()) {
      return worker;
    } else if (worker.backlog() / 2 < worker.capacity()) {
      withoutRoom = null;
      return new Copy<>(worker, Integer.MAX_VALUE);
    }
    // Noted now, so that the times of several that are stuck run together.
    long unused = stuckAt();
    return null;
  }

  private long stuckAt() {
    Sighting seen = withoutRoom;
    long handled = worker.handled();
    if (seen == null || seen.handled != handled) {
      seen = new Sighting(handled, worker.services().timers().after(STUCK_NANOS));
      withoutRoom = seen;
    }
    return seen.stuckAt;
  }

  /** As {@link #spareRoom}, but waits for it until the deadline, unless the worker is stuck. */
  @Nullable LocalRef<?> awaitSpareRoom(long deadline) {
    Timers timers = worker.services().timers();
    while (true) {
      LocalRef<?> way = spareRoom();
      if (way != null) {
        return way;
      }
      long until = Math.min(deadline, stuckAt());
      if (timers.now() >= until) {
        return null;
      } else if (!mayHoldThread() || (!awaitRoom(until) && timers.now() < until)) {
        return worker; // an ordinary send knows what to do with a sender that cannot wait
      }
    }
  }

  /** Others may need the sender's thread. A worker that does would only seem to be stuck. */
  private boolean mayHoldThread() {
    if (!(Participant.current() instanceof ActorCell<?> sender)) {
      return !VitalThreads.isJdkDelayThread();
    }
    LaneKind kind = sender.laneKind();
    return sender != worker && kind != LaneKind.PINNED && kind != LaneKind.EXECUTOR;
  }

  /** Returns the way for one send that becomes a dead letter unless there is room by then. */
  LocalRef<?> refusal() {
    return new Copy<>(worker, worker.capacity());
  }

  /** A mailbox with another bound, at which it rejects. */
  private record Copy<M>(ActorCell<?> worker, int bound) implements LocalRef<M> {
    @Override
    public SendResult put(Object item, int limit) {
      return worker.put(item, bound);
    }

    @Override
    public int capacity() {
      return bound;
    }

    @Override
    public Overflow overflow() {
      return Overflow.REJECT;
    }

    @Override
    public Node node() {
      return worker;
    }

    @Override
    public Participant participant() {
      return worker;
    }

    @Override
    public @Nullable Object evict() {
      return null;
    }

    @Override
    public int backlog() {
      return worker.backlog();
    }

    @Override
    public boolean isClosed() {
      return worker.isClosed();
    }

    @Override
    public WaitingSenders waitingSenders() {
      return worker.waitingSenders();
    }
  }
}
