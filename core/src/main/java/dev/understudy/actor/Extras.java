package dev.understudy.actor;

import dev.understudy.event.Failure;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.waiting.Wait;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The state of a {@link ActorCell} that most actors never need, and so do not pay for. */
final class Extras {
  final NodeCounts counts = new NodeCounts();

  // Confined to the turn.
  @Nullable Overdrafts overdrafts;
  @Nullable Attachments attachments;
  Failures.@Nullable Fault fault; // waits for the parent's decision
  @Nullable Object retry; // the item to try again first
  @Nullable Object attempting; // that item, while it is being tried again
  int attemptsMade;
  boolean escalated; // the fault was, and its report waits for what comes of that
  boolean wasHalted;
  boolean renewing; // the decision on the fault, made while it was being reported
  @Nullable Exit stopping; // the exit that waits for the children to end
  @Nullable Throwable refusal; // why this turn is not on the actor's lane
  boolean closeReported;

  // Written by the turn, read by others.
  volatile @Nullable Wait wait;
  volatile Pipes.@Nullable Awaited awaitedPipes;
  volatile @Nullable Throwable cause; // why the instance is down

  // Written by others, before they signal.
  final AtomicReference<@Nullable Throwable> inflicted = new AtomicReference<>();
  volatile Failure.@Nullable Decision announced;
  volatile Calls.@Nullable Verdict verdict;

  /** When an ancestor began to drain its children, or 0 if that is not known. */
  volatile long doomedAt;

  // Written under the cell's lock.
  volatile boolean abandoned;
  volatile @Nullable Alarm haltLimit;
}
