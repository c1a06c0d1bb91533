package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Ticker;
import com.google.common.math.LongMath;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Simulator;
import java.time.Duration;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A simulation's one thread and its clock. Alarms that are due fire before any turn, and the clock
 * moves only when no turn is queued, or when a turn spends time.
 *
 * <p>Each turn is given a random place in line. Most places are near and a few are very far, since
 * the orders that break code are those in which one actor falls well behind. No turn waits forever.
 *
 * <p>All state is confined to the owner, but for what an intruding thread's enqueue touches.
 */
final class EventLoop implements Simulator, Pace {
  private record Queued(double place, long number, Runnable turn) {}

  private static final long DEFAULT_TURN_LIMIT = 1_000_000;

  private final SplittableRandom order; // guarded by this
  private final SplittableRandom jitter;
  private final Offspring offspring;
  private final Queue<Queued> line = // guarded by this
      new PriorityQueue<>(
          Comparator.comparingDouble(Queued::place).thenComparingLong(Queued::number));
  private long queued; // guarded by this
  private double reached; // guarded by this

  private volatile Thread owner = Thread.currentThread();
  private volatile @Nullable Throwable intrusion;
  private volatile long now;
  private volatile boolean inTurn;
  private @Nullable Timers timers;
  private Supplier<?> tree = () -> "";
  private long turns;
  private long turnLimit = DEFAULT_TURN_LIMIT;

  EventLoop(long seed, Offspring offspring) {
    this.order = new SplittableRandom(seed);
    this.jitter = order.split();
    this.offspring = offspring;
  }

  void describeWith(Supplier<?> tree) {
    this.tree = tree;
  }

  /** Makes the calling thread the owner. The last one must have finished with the loop. */
  void adopt() {
    if (!inTurn) {
      owner = Thread.currentThread();
    }
  }

  void setTurnLimit(long limit) {
    turnLimit = limit;
  }

  long now() {
    return now;
  }

  @Override
  public Ticker ticker() {
    return new Ticker() {
      @Override
      public long read() {
        return now;
      }
    };
  }

  @Override
  public void attach(Timers timers) {
    this.timers = timers;
  }

  @Override
  public double random() {
    return jitter.nextDouble();
  }

  @Override
  public synchronized void enqueue(Runnable turn) {
    // Throwing here would tell the wrong thread, so the owner is told at its next step.
    if (Thread.currentThread() != owner && intrusion == null) {
      intrusion = foreignThread();
    }
    double reach = (line.size() + 1) / Math.max(order.nextDouble(), 1e-3);
    line.add(new Queued(reached + order.nextDouble() * reach, queued++, turn));
  }

  private synchronized @Nullable Runnable dequeue() {
    Queued first = line.poll();
    if (first == null) {
      return null;
    }
    reached = first.place;
    return first.turn;
  }

  @Override
  public void step(long deadline) {
    if (work() || skipTo(deadline)) {
      return;
    }
    throw new IllegalStateException(
        "this wait can never end: no actor has work and no timer is set, and a simulation does not"
            + " wait for other threads\n"
            + tree.get());
  }

  @Override
  public boolean await(BooleanSupplier condition, long nanos) {
    checkDriver();
    long deadline = LongMath.saturatedAdd(now, nanos);
    while (!condition.getAsBoolean()) {
      if (!work() && !skipTo(deadline)) {
        return false;
      }
      if (now > deadline) {
        return condition.getAsBoolean();
      }
    }
    return true;
  }

  /** Runs all that happens until the time has passed. */
  void advance(long nanos) {
    long target = ahead(nanos);
    do {
      while (work()) {}
      // However many ticks fall on the way, an advance that gets on is in no endless loop.
      turns = 0;
    } while (skipTo(target));
  }

  /** Moves the clock from within a turn. */
  void spend(long nanos) {
    checkState(
        inTurn && Thread.currentThread() == owner,
        "spend is for an actor's code; a test moves the clock with advance");
    now = ahead(nanos);
  }

  private long ahead(long nanos) {
    checkArgument(
        nanos < Durations.FOREVER - now, "the virtual clock ends 292 years after its start");
    return now + nanos;
  }

  /** Fires the alarms that are due, or else runs a turn. Returns false if there was neither. */
  boolean work() {
    checkDriver();
    Timers alarms = checkNotNull(timers);
    int set = alarms.size();
    alarms.fireDue();
    if (alarms.size() != set) {
      return true;
    }
    if (turns >= turnLimit) {
      turns = 0; // so that the system can still be shut down
      throw new IllegalStateException(
          String.format(
              "the simulation has run %s turns, and is at %s; look for a loop of messages or"
                  + " restarts, or a wait beside a periodic timer, or raise Simulation.setTurnLimit\n%s",
              turnLimit, Duration.ofNanos(now), tree.get()));
    }
    Runnable turn = dequeue();
    if (turn != null) {
      run(turn);
    }
    return turn != null;
  }

  private void run(Runnable turn) {
    // A turn clears the interrupt flag, which here is the test's.
    boolean interrupted = Thread.interrupted();
    turns++;
    inTurn = true;
    try {
      offspring.marking(turn);
    } finally {
      inTurn = false;
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Moves the clock to the next alarm or the limit. Returns false if it has nowhere to go. */
  private boolean skipTo(long limit) {
    long next = Math.min(checkNotNull(timers).fireDue(), limit);
    if (next <= now || next == Durations.FOREVER) {
      return false;
    }
    now = next;
    return true;
  }

  private void checkDriver() {
    if (Thread.currentThread() != owner) {
      IllegalStateException refusal = foreignThread();
      intrusion = refusal;
      throw refusal;
    }
    checkState(
        !inTurn,
        "an actor's code cannot run the simulation or wait in it; leave that to the test, and use"
            + " Simulation.spend for work that takes time");
    Throwable seen = intrusion;
    if (seen != null) {
      intrusion = null;
      throw new IllegalStateException(seen.getMessage(), seen);
    }
  }

  private IllegalStateException foreignThread() {
    return new IllegalStateException(
        String.format(
            "thread \"%s\" used a simulation that belongs to \"%s\", so its seed cannot replay it;"
                + " run that work on Simulation.executor(), or use TestKit.threaded()",
            Thread.currentThread().getName(), owner.getName()));
  }
}
