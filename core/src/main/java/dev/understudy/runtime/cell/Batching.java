package dev.understudy.runtime.cell;

import com.google.common.math.LongMath;
import dev.understudy.runtime.message.Arrival;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Pacing;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * When a batching actor's mail is due. That mail stays in the mailbox or the pool's queue, as
 * {@link Arrival}s, while the actor is suspended with {@link Signals#LINGERING} set. A sender adds
 * and then looks at that bit; the actor sets it and then counts. So one of them sees a full batch.
 */
final class Batching {
  private final Lifecycle<?> actor;
  private final Pacing pacing;

  /** Ticks, notices and piped results, which join a batch but are no part of the backlog. */
  private final AtomicInteger uncounted = new AtomicInteger();

  Batching(Lifecycle<?> actor, Pacing pacing) {
    this.actor = actor;
    this.pacing = pacing;
  }

  /** For any thread. */
  void countUncounted(int change) {
    uncounted.addAndGet(change);
  }

  /** Notes that the item has left the mailbox. */
  void onTaken(Object item) {
    if (item instanceof ActorTimer || item instanceof Watch || item instanceof Piped<?>) {
      countUncounted(-1);
    }
  }

  /** Returns how many to take at most: without a bound, quick senders would keep a batch open. */
  long queued() {
    MessageSource source = actor.source();
    long all = (long) actor.backlog() + (source == null ? 0 : source.backlog()) + uncounted.get();
    // What comes past a closed mailbox is not counted anywhere.
    return actor.isClosed() ? Long.MAX_VALUE : Math.max(1, all);
  }

  /** Returns whether the batch can grow no more. For any thread. */
  boolean isFull() {
    MessageSource source = actor.source();
    int own = actor.backlog();
    int shared = source == null ? 0 : source.backlog();
    return (long) own + shared + uncounted.get() >= pacing.batchSize()
        || Math.max(own, shared) >= actor.capacity();
  }

  /** Returns when the mail that is queued is due, which is 0 if nothing makes it wait. */
  long dueAt() {
    if (!pacing.lingers() || isFull() || Drain.hasBegun(actor)) {
      return 0;
    }
    MessageSource source = actor.source();
    long first =
        Math.min(timeOf(actor.mailbox().peek()), timeOf(source == null ? null : source.peek()));
    // A pool's other workers may have left nothing, and then the next message wakes nobody.
    return LongMath.saturatedAdd(
        first == Durations.FOREVER ? actor.services().timers().now() : first, pacing.lingerNanos());
  }

  private static long timeOf(@Nullable Object queued) {
    return queued instanceof Arrival arrival ? arrival.time() : Durations.FOREVER;
  }
}
