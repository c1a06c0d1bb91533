package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * One round of waiting, for one operation or for all those of a select.
 *
 * <pre>
 * WAITING -> CLAIMED      by a channel's core, for one of the operations
 * WAITING -> WITHDRAWN    by the owner: timeout, interrupt, or something became ready
 * </pre>
 *
 * <p>One CAS decides. So a select is served by one channel only, and a hand-off either comes before
 * a timeout or an interrupt and counts, or does not happen.
 */
abstract class Waiter {
  /** Null while waiting; empty once withdrawn. */
  private final AtomicReference<@Nullable Optional<Operation<?>>> outcome = new AtomicReference<>();

  /** Returns whether the operation is the one that ends this wait. If so, {@link #wake} is due. */
  final boolean claim(Operation<?> operation) {
    return outcome.compareAndSet(null, Optional.of(operation));
  }

  final boolean isOver() {
    return outcome.get() != null;
  }

  /** Ends the wait, and returns the operation that was claimed first, if any. */
  final @Nullable Operation<?> withdraw() {
    outcome.compareAndSet(null, Optional.empty());
    return checkNotNull(outcome.get()).orElse(null);
  }

  /** Tells the owner of the claim. Called outside every lock. */
  abstract void wake();
}
