package dev.understudy.pool.keyed;

import com.google.common.collect.Iterables;
import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.scheduling.Task;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.RoomWait;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Hindrance;
import dev.understudy.runtime.waiting.Participant;
import dev.understudy.runtime.waiting.WaitGraph;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Holds a group to its {@code maxActive}, in two steps. A new key is <i>admitted</i> as soon as
 * another has begun to be passivated for it, and then takes mail. It <i>takes a slot</i>, and
 * starts, only once some key has ended. A sender whose key cannot be admitted waits here as it
 * would at a mailbox, whose backlog is the admitted keys. Nothing but that waiting takes a lock.
 */
final class Slots extends Participant implements Destination {
  /** The most keys that the wait graph is shown. It must see all or none, on the timer thread. */
  private static final int MOST_EDGES = 20_000;

  private static final int FLOOD = 1_024;
  private static final long EBB_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private static final long FIRST_REVIEW = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long LONGEST_REVIEW = TimeUnit.SECONDS.toNanos(1);

  final IdleKeys idle = new IdleKeys();
  private final KeyedGroup<?, ?> group;
  private final int max;
  private final AtomicInteger admitted = new AtomicInteger();
  private final AtomicInteger taken = new AtomicInteger();
  private final Queue<Activation<?, ?>> unstarted = new ConcurrentLinkedQueue<>();
  private final WaitingSenders line;
  private final AtomicBoolean reviewing = new AtomicBoolean();
  private volatile boolean hasMoved; // since the last review

  Slots(KeyedGroup<?, ?> group, int max) {
    this.group = group;
    this.max = max;
    this.line = new WaitingSenders(this);
  }

  boolean isLimited() {
    return max != Integer.MAX_VALUE;
  }

  int taken() {
    return taken.get();
  }

  /** Admits a key if there is room or some can be made, or else up to the overdraft. */
  boolean tryAdmit(int overdraft) {
    while (isLimited()) {
      int now = admitted.get();
      if (now >= max && idle.passivateOne(now)) {
        continue;
      }
      if (now - max >= overdraft) {
        reviewIn(FIRST_REVIEW);
        return false;
      } else if (admitted.compareAndSet(now, now + 1)) {
        break;
      }
    }
    return true;
  }

  /** Returns whether the overdraft has just grown by another stride. */
  boolean isFlooded() {
    int excess = admitted.get() - max;
    return excess > 0 && excess % FLOOD == 0 && !group.services().isSimulated();
  }

  /**
   * Holds a key that floods the group with new ones, but only while the overdraft shrinks: the
   * others may be waiting for that very key.
   */
  void awaitEbb() {
    for (int before = Integer.MAX_VALUE; admitted.get() < before; ) {
      before = admitted.get();
      long deadline = group.services().timers().after(EBB_NANOS);
      if (line.await(RoomWait.forRoom(this), deadline) != SendResult.FULL) {
        return;
      }
    }
  }

  /** Takes back the admission of a key that is leaving. */
  void dismiss() {
    if (isLimited()) {
      admitted.decrementAndGet();
    }
  }

  /** As {@link #dismiss}, if more keys are admitted than the limit. */
  boolean tryDismissExcess() {
    return isLimited() && admitted.getAndUpdate(now -> now > max ? now - 1 : now) > max;
  }

  /** Counts a key again that was to leave, and has not. */
  void readmit() {
    admitted.incrementAndGet();
  }

  /**
   * Takes back the admission of a key that was never listed. The caller may be serving the line.
   */
  void withdraw() {
    dismiss();
    if (line.hasWaiters()) {
      group.services().lanes().control().dispatch(Task.of(this::serve));
    }
  }

  /** Gives the key a slot, now or when one is free. */
  void request(Activation<?, ?> key, boolean isUrgent) {
    if (isLimited() && !isUrgent) {
      unstarted.add(key);
      fill();
      // A key that is done with its drain makes way only for those that are waiting by then.
      if (group.isOpen()) {
        return;
      }
    }
    taken.incrementAndGet();
    if (!key.takeSlot()) {
      release();
    }
  }

  /** Takes back a slot. */
  void release() {
    taken.decrementAndGet();
    if (isLimited()) {
      fill();
    }
  }

  private void fill() {
    while (!unstarted.isEmpty()) {
      int now = taken.get();
      if (now >= max) {
        reviewIn(FIRST_REVIEW);
        return;
      } else if (taken.compareAndSet(now, now + 1)) {
        Activation<?, ?> key = unstarted.poll();
        if (key == null || !key.takeSlot()) {
          taken.decrementAndGet();
        } else if (!hasMoved) {
          hasMoved = true;
        }
      }
    }
  }

  /** Called after a key has gone idle or has ended. Pays off overdrafts, and lets senders in. */
  void serve() {
    boolean woke = false;
    while (admitted.get() > max && idle.passivateOne(admitted.get())) {
      woke = true;
    }
    if (line.hasWaiters() && backlog() < max) {
      line.onTake();
      line.serve();
      woke = true;
    }
    if (woke) {
      VarHandle.fullFence(); // see Task.run
    }
  }

  /** Sends away those that wait. */
  void close() {
    line.serve();
  }

  /**
   * Some things happen unannounced: a key is freed of its last child or timer, a key that was to
   * make room hangs in {@code onStop}, or the last slot is taken and that closes a cycle. So all
   * are looked at when nothing has moved for a while.
   */
  private void reviewIn(long nanos) {
    if (!reviewing.get() && reviewing.compareAndSet(false, true)) {
      hasMoved = false;
      Task review = Task.of(() -> review(nanos));
      group
          .services()
          .timers()
          .schedule(nanos, () -> group.services().lanes().control().dispatch(review));
    }
  }

  private void review(long after) {
    if (!hasMoved) {
      unstarted.removeIf(key -> key.hasSlot() || key.hasEnded());
    }
    if (hasMoved || !isAwaited()) {
      reviewAgain(FIRST_REVIEW);
    } else {
      Walk.begin(
          group,
          Activation::review,
          () -> {
            serve();
            WaitGraph.check(this);
            reviewAgain(Math.min(2 * after, LONGEST_REVIEW));
          });
    }
  }

  private void reviewAgain(long nanos) {
    reviewing.set(false);
    // A simulation must be able to tell that nothing will ever happen.
    if (isAwaited() && (hasMoved || !group.services().isSimulated())) {
      reviewIn(nanos);
    }
  }

  private boolean isAwaited() {
    return group.isOpen() && (line.hasWaiters() || !unstarted.isEmpty());
  }

  /** Keys come only through an {@link Entrance}, which knows them. */
  @Override
  public SendResult put(Object item, int limit) {
    return SendResult.CLOSED;
  }

  /** An idle key is as good as room. */
  @Override
  public int backlog() {
    return Math.max(0, admitted.get() - (idle.isEmpty() ? 0 : 1));
  }

  @Override
  public int capacity() {
    return max;
  }

  @Override
  public Overflow overflow() {
    return Overflow.BACKPRESSURE;
  }

  @Override
  public @Nullable Object evict() {
    return null;
  }

  @Override
  public boolean isClosed() {
    return !group.isOpen();
  }

  @Override
  public WaitingSenders waitingSenders() {
    return line;
  }

  @Override
  public Node node() {
    return group;
  }

  @Override
  public Participant participant() {
    return this;
  }

  @Override
  public String path() {
    return group.path();
  }

  @Override
  protected Iterable<? extends Participant> heldUpBy() {
    if (taken() < max || taken() > MOST_EDGES) {
      return List.of();
    }
    // A view, as a search ends at the first key that can move.
    return Iterables.transform(
        Iterables.filter(group.directory, key -> key.hasSlot()), key -> key.cell);
  }

  @Override
  protected Hindrance hindrance() {
    return Hindrance.WORK;
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("slots have no turns");
  }
}
