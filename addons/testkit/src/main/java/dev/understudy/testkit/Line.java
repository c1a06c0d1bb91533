package dev.understudy.testkit;

import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * The turns that a simulation has yet to run, in the order that its seed decides. Guarded by this
 * lock, since a thread that intrudes may add one.
 *
 * <p>Each turn is given a random place. Most places are near and a few are very far, since the
 * orders that break code are those in which one actor falls well behind. No turn waits forever. The
 * turns of probes are kept apart, because a probe only records, and must never fall behind.
 */
final class Line {
  private record Queued(double place, long number, Runnable turn) {}

  private final SplittableRandom order;
  private final Queue<Queued> turns =
      new PriorityQueue<>(
          Comparator.comparingDouble(Queued::place).thenComparingLong(Queued::number));
  private final Queue<Runnable> deliveries = new ArrayDeque<>();
  private long queued;
  private double reached;

  Line(SplittableRandom order) {
    this.order = order;
  }

  synchronized void add(Runnable turn) {
    double reach = (turns.size() + 1) / Math.max(order.nextDouble(), 1e-3);
    turns.add(new Queued(reached + order.nextDouble() * reach, queued++, turn));
  }

  synchronized void addDelivery(Runnable turn) {
    deliveries.add(turn);
  }

  synchronized @Nullable Runnable next() {
    Queued first = turns.poll();
    if (first == null) {
      return null;
    }
    reached = first.place;
    return first.turn;
  }

  synchronized @Nullable Runnable nextDelivery() {
    return deliveries.poll();
  }

  /** Returns whether a turn is to go before the alarms, as it can on real threads. */
  synchronized boolean overtakesAlarms() {
    return !turns.isEmpty() && order.nextBoolean();
  }

  /** Returns a number of steps from 1 to about a thousand, with each magnitude as likely. */
  synchronized long someSteps() {
    return (long) Math.pow(2, order.nextDouble(10));
  }
}
