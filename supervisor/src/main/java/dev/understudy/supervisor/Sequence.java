package dev.understudy.supervisor;

import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Subtree;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Takes children down newest first, waits out the backoff, and brings them up oldest first, each
 * step after the one before has been reported. More children may join at any point.
 */
final class Sequence {
  /** The longest backoff of a child that somebody is waiting to see drained. */
  private static final long CLOSING_BACKOFF = TimeUnit.SECONDS.toNanos(1);

  final RestartBudget budget;
  private final IdentityHashMap<Backoff.Range, Backoff> backoffs = new IdentityHashMap<>(1);
  private final Subtree.Controls controls;
  private final Timers clock;
  private final @Nullable Runnable whenDone;
  private final NavigableSet<Slot> toHalt = new TreeSet<>();
  private final NavigableSet<Slot> toStart = new TreeSet<>();
  private final NavigableSet<Slot> closing =
      new TreeSet<>(); // those of toStart that hold up a stop
  private @Nullable Slot awaited;
  private long delay; // to begin once all are down
  private @Nullable Pause pause;

  /**
   * Creates a sequence.
   *
   * @param whenDone for the sequence that the whole supervisor shares; null for one child's own
   */
  Sequence(Subtree subtree, @Nullable Runnable whenDone) {
    this.controls = subtree.controls();
    this.clock = subtree.waits().timers();
    this.budget = new RestartBudget(clock);
    this.whenDone = whenDone;
  }

  boolean isIdle() {
    return awaited == null && pause == null && toHalt.isEmpty() && toStart.isEmpty();
  }

  /** Returns whether children are still being taken down. */
  boolean isHalting() {
    return !toHalt.isEmpty() || (awaited != null && awaited.isGoingDown());
  }

  /** Returns whether the child, and so every newer one, is part of what is under way. */
  boolean willStart(Slot slot) {
    return toStart.contains(slot);
  }

  /** Returns whether the next step waits for this child. */
  boolean isAwaiting(Slot slot) {
    return awaited == slot;
  }

  /** Begins a restart, with the next backoff in the range, or at once if there is none. */
  void restart(Collection<Slot> group, Backoff.@Nullable Range range, boolean startFailed) {
    endPause();
    delay =
        range == null
            ? 0
            : backoffs
                .computeIfAbsent(range, any -> new Backoff(range, clock))
                .next(startFailed, controls.random());
    widen(group);
  }

  /** Adds children to the restart that is under way. */
  void widen(Collection<Slot> group) {
    group.forEach(this::enlist);
    halt(group);
  }

  void halt(Collection<Slot> group) {
    toHalt.addAll(group);
    // A start may be waiting for what has just failed; halting it ends that wait.
    if (awaited != null && awaited.state == Slot.State.STARTING && toHalt.contains(awaited)) {
      await(null);
    }
    advance();
  }

  void start(Collection<Slot> group) {
    group.forEach(this::enlist);
    advance();
  }

  private void enlist(Slot slot) {
    toStart.add(slot);
    if (slot.closing || slot.member.isClosing()) {
      closing.add(slot);
    }
  }

  /** Notes that the child has done what it was told, or failed to. The caller then advances. */
  void arrived(Slot slot) {
    if (awaited == slot) {
      await(null);
    }
  }

  /** A start that crossed a halt has taken the child out of the wait graph; this puts it back. */
  void stillAwaiting(Slot slot) {
    if (awaited == slot) {
      await(slot);
    }
  }

  void forget(Slot slot) {
    toHalt.remove(slot);
    toStart.remove(slot);
    closing.remove(slot);
    arrived(slot);
  }

  /** Drops everything that has not been commanded yet. */
  void cancel() {
    toHalt.clear();
    toStart.clear();
    closing.clear();
    delay = 0;
    endPause();
    await(null);
  }

  void advance() {
    while (awaited == null) {
      Slot down = toHalt.pollLast();
      if (down != null) {
        takeDown(down);
      } else if (delay > 0 && !toStart.isEmpty()) {
        beginPause(closing.isEmpty() ? delay : Math.min(delay, CLOSING_BACKOFF));
        delay = 0;
      } else if (pause != null && !toStart.isEmpty()) {
        return;
      } else if (!bringUpNext()) {
        return;
      }
    }
  }

  private void takeDown(Slot slot) {
    if (slot.state != Slot.State.DOWN) {
      if (!slot.isGoingDown()) {
        slot.halt();
      }
      await(slot);
    }
  }

  private boolean bringUpNext() {
    Slot slot = toStart.pollFirst();
    if (slot == null) {
      delay = 0;
      endPause();
      if (!backoffs.isEmpty()) {
        backoffs.values().forEach(Backoff::recovered);
      }
      if (whenDone != null) {
        whenDone.run();
      }
      return false;
    }
    closing.remove(slot);
    if (slot.state == Slot.State.DOWN) {
      slot.start();
      await(slot);
    }
    return true;
  }

  /** Notes that a child is up, and goes on to the next. */
  void started(Slot slot) {
    if (awaited == slot) {
      await(null);
      advance();
    }
  }

  private void await(@Nullable Slot slot) {
    awaited = slot;
    if (whenDone != null) {
      controls.awaiting(slot == null ? null : slot.member);
    }
  }

  /** Shortens the backoff if it holds up this child, which is closing. */
  void hurry(Slot slot) {
    if (!willStart(slot)) {
      return;
    }
    closing.add(slot);
    if (pause != null && pause.end > clock.after(CLOSING_BACKOFF)) {
      endPause();
      beginPause(CLOSING_BACKOFF);
    }
  }

  private void beginPause(long nanos) {
    budget.freeze();
    pause = new Pause(nanos);
  }

  private void endPause() {
    if (pause != null) {
      pause.alarm.unset();
      pause = null;
      budget.thaw();
    }
  }

  private final class Pause {
    final long end;
    final Alarm alarm;

    Pause(long nanos) {
      end = clock.after(nanos);
      alarm = controls.schedule(nanos, this::elapse);
    }

    private void elapse() {
      // An alarm that had fired already could not be unset.
      if (pause == this) {
        endPause();
        advance();
      }
    }
  }
}
