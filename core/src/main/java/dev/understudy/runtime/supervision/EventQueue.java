package dev.understudy.runtime.supervision;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;

/**
 * Runs one supervisor's events one at a time, in order. Whoever calls {@link #postHere} on an empty
 * queue runs them, so a restart needs no change of thread. Safe for any thread.
 */
final class EventQueue {
  /** A thread that has run this many hands over, or a storm of failures would keep it for good. */
  private static final int SHARE = 64;

  private final Queue<Runnable> events = new ConcurrentLinkedQueue<>();
  private final AtomicInteger unfinished = new AtomicInteger();
  private final Consumer<Runnable> runner;
  private final Runnable handOver;

  /**
   * Creates a queue.
   *
   * @param runner runs one event, and never throws
   * @param handOver has another thread call {@link #runQueued}
   */
  EventQueue(Consumer<Runnable> runner, Runnable handOver) {
    this.runner = runner;
    this.handOver = handOver;
  }

  /** Posts an event that may run on the calling thread. */
  void postHere(Runnable event) {
    // The count alone is not enough: it lags behind the queue, where an earlier event may wait.
    boolean first = events.isEmpty() && unfinished.compareAndSet(0, 1);
    if (first ? run(event) : add(event)) {
      runQueued();
    }
  }

  /** Posts an event that must not run on the calling thread. */
  void postElsewhere(Runnable event) {
    if (add(event)) {
      handOver.run();
    }
  }

  /** Queues an event, and returns whether the caller must see to {@link #runQueued}. */
  boolean add(Runnable event) {
    events.add(event);
    return unfinished.getAndIncrement() == 0;
  }

  /** Returns whether an event is queued or running. */
  boolean isBusy() {
    return unfinished.get() > 0;
  }

  void runQueued() {
    for (int left = SHARE; left > 0; left--) {
      if (!run(events.remove())) {
        return;
      }
    }
    handOver.run();
  }

  /** Returns whether more events wait. */
  private boolean run(Runnable event) {
    runner.accept(event);
    return unfinished.decrementAndGet() > 0;
  }
}
