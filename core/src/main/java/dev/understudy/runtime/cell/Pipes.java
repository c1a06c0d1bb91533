package dev.understudy.runtime.cell;

import dev.understudy.event.DeadLetter;
import dev.understudy.runtime.scheduling.Call;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.time.Alarm;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * The pipes of one instance whose results it has not taken yet. A drain waits for them, each for as
 * long as its {@link PipePatience} lasts, and takes their results past the closed mailbox. Confined
 * to the turn, except where noted.
 */
final class Pipes {

  private final Lifecycle<?> cell;
  private final Map<Piped<?>, PipePatience> open = new LinkedHashMap<>(4);
  private final Set<Piped<?>> awaited = new LinkedHashSet<>(4); // those not given up on
  private final Queue<Piped<?>> late = new ConcurrentLinkedQueue<>();
  private final Alarm nextLook;
  private PipePatience.Chain lastTaken = PipePatience.Chain.NONE;
  private long stopBegan = -1;
  private boolean closed;
  private volatile boolean anyOpen; // for observers
  private volatile @Nullable AwaitedPipes awaitedNow; // for observers
  private volatile long doomedAt; // when an ancestor began to drain, or 0 if that is not known

  Pipes(Lifecycle<?> cell) {
    this.cell = cell;
    this.nextLook = Alarm.of(() -> cell.poke());
  }

  <T extends @Nullable Object> void open(
      CompletionStage<T> stage, BiFunction<@Nullable T, @Nullable Throwable, ?> toMessage) {
    Piped<T> piped = new Piped<>(this, toMessage);
    cell.services().capture(piped);
    CompletionStage<T> unused = stage.whenComplete(piped::arrive);
    // Only now, so that a stage that refuses the callback is not waited for.
    open.put(piped, new PipePatience(cell, stage, chain()));
    awaited.add(piped);
    anyOpen = true;
  }

  /** Returns the chain that a pipe continues if it is opened now. */
  private PipePatience.Chain chain() {
    Runner runner = lastTaken.length() == 0 ? null : Runner.current();
    Call call = runner == null ? null : runner.call();
    return call != null && Batch.partsOf(call.item()).stream().anyMatch(Piped.class::isInstance)
        ? lastTaken
        : PipePatience.Chain.NONE;
  }

  /** Queues a result. For any thread. */
  void deliver(Piped<?> piped) {
    if (!cell.post(piped)) {
      late.add(piped);
      cell.poke();
    }
  }

  /** Notes that the handler is about to get the result. */
  void taken(Piped<?> piped) {
    PipePatience patience = open.remove(piped);
    awaited.remove(piped);
    anyOpen = !open.isEmpty();
    lastTaken = patience == null ? PipePatience.Chain.NONE : patience.chain();
  }

  /** Returns the next result that found the mailbox closed. */
  @Nullable Object takeLate() {
    Piped<?> piped = hasLate() ? late.remove() : null;
    if (piped != null) {
      awaitedNow = null;
    }
    return piped;
  }

  boolean hasLate() {
    for (Piped<?> piped = late.peek(); piped != null; piped = late.peek()) {
      PipePatience patience = open.get(piped);
      if (patience != null && !patience.isEndless()) {
        return true;
      }
      // It stays open, and is reported with the rest.
      late.remove();
      awaited.remove(piped);
    }
    return false;
  }

  /** Returns whether a result is still waited for. If so, the cell is poked to ask again. */
  boolean holdUpDrain() {
    long now = cell.services().timers().now();
    if (stopBegan < 0) {
      stopBegan = doomedAt == 0 ? now : doomedAt;
    }
    nextLook.unset();
    boolean hurried = cell.has(Signals.UNDER_RESTART | Signals.NEAR_DEADLINE);
    while (!hurried && !hasLate() && !awaited.isEmpty()) {
      // All must come, so it is enough to look at one.
      Piped<?> oldest = awaited.iterator().next();
      PipePatience patience = open.get(oldest);
      long until = patience == null ? now : patience.nextLook(now, stopBegan);
      if (patience != null && until > now) {
        cell.services().timers().set(nextLook, until);
        awaitedNow = new AwaitedPipes(awaited.size(), patience.debtor());
        return true;
      } else if (oldest.hasArrived()) {
        return true; // it is about to be queued, and a poke follows
      }
      awaited.remove(oldest);
    }
    awaitedNow = null;
    return hasLate();
  }

  /** Returns whether a result has yet to be taken. For any thread. */
  boolean hasOpen() {
    return anyOpen;
  }

  /** Returns what a drain is waiting for, if anything. For any thread. */
  @Nullable AwaitedPipes awaitedNow() {
    return awaitedNow;
  }

  /** Starts the patience, so that siblings do not wait one after another. For any thread. */
  void onDoomed() {
    doomedAt = cell.services().timers().now();
  }

  /** The instance is stopping, whatever is still open. */
  void stopWaiting() {
    awaitedNow = null;
  }

  boolean isClosed() {
    return closed;
  }

  /** Reports a result that only this instance could have made a message of. */
  void reportRestarted(Piped<?> piped) {
    cell.reporter().deadLetter(cell, piped, DeadLetter.Reason.RESTARTED, null);
  }

  /** Ends the wait, and has each result that the instance has not taken reported. */
  void close(DeadLetter.Reason reason) {
    closed = true;
    boolean cutShort = reason == DeadLetter.Reason.ENDED && cell.has(Signals.NEAR_DEADLINE);
    nextLook.unset();
    awaited.clear();
    late.clear();
    while (!open.isEmpty()) {
      // Out first: if a listener hangs, another thread goes on with the rest.
      Piped<?> piped = open.keySet().iterator().next();
      open.remove(piped);
      piped.lose(cell, cutShort ? DeadLetter.Reason.DEADLINE : reason);
    }
  }
}
