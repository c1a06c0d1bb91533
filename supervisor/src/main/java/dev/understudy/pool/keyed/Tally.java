package dev.understudy.pool.keyed;

import com.google.common.primitives.Ints;
import dev.understudy.runtime.api.NodeFigures.Mishaps;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.report.NodeCounts;
import dev.understudy.runtime.tree.KeyGroup.Sums;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The counts of a group, which outlast its actors. Safe for any thread. */
final class Tally {
  /** The sends that reached no actor, and the group's own restarts. */
  final NodeCounts own = new NodeCounts();

  // Of the actors that have ended.
  private final LongAdder handled = new LongAdder();
  private final LongAdder failed = new LongAdder();
  private final LongAdder deadLettered = new LongAdder();
  private final LongAdder restarts = new LongAdder();

  private volatile @Nullable Throwable lastFailure;
  private Sums highest = new Sums(0, 0, 0, Mishaps.NONE); // guarded by this lock

  void onFailure(Throwable cause) {
    lastFailure = cause;
  }

  /** Takes over the counts of an actor that is no longer listed as living. */
  void onEnded(ActorCell<?> cell) {
    handled.add(cell.handled());
    Mishaps mishaps = cell.mishaps();
    if (!mishaps.equals(Mishaps.NONE)) {
      failed.add(mishaps.failed());
      deadLettered.add(mishaps.deadLettered());
      restarts.add(mishaps.restarts());
    }
  }

  /**
   * The ended are read first, so an actor that ends meanwhile is missed rather than counted twice.
   * An earlier reading makes up for that.
   */
  Sums read(Iterable<? extends Activation<?, ?>> living) {
    Mishaps mishaps = own.read();
    long allHandled = handled.sum();
    long allFailed = failed.sum();
    long allDeadLettered = deadLettered.sum() + mishaps.deadLettered();
    long allRestarts = restarts.sum() + mishaps.restarts();
    long backlog = 0;
    long stashed = 0;
    for (Activation<?, ?> activation : living) {
      mishaps = activation.cell.mishaps();
      allHandled += activation.cell.handled();
      allFailed += mishaps.failed();
      allDeadLettered += mishaps.deadLettered();
      allRestarts += mishaps.restarts();
      backlog += activation.backlog();
      stashed += activation.cell.stashSize();
    }
    synchronized (this) {
      Mishaps before = highest.mishaps();
      highest =
          new Sums(
              Math.max(allHandled, highest.handled()),
              Ints.saturatedCast(backlog),
              Ints.saturatedCast(stashed),
              new Mishaps(
                  Math.max(allFailed, before.failed()),
                  Math.max(allDeadLettered, before.deadLettered()),
                  Math.max(allRestarts, before.restarts()),
                  lastFailure));
      return highest;
    }
  }
}
