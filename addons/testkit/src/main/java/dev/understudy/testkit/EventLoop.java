package dev.understudy.testkit;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import com.google.common.base.Ticker;
import com.google.common.math.LongMath;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.Lane;
import dev.understudy.runtime.system.TestHooks;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import dev.understudy.spi.Simulator;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A simulation's one thread and its clock. The clock moves only when no turn is queued, or when a
 * turn spends time, and then stops at each alarm to fire it. Probes take their mail before it moves
 * and after every turn, so a message has arrived at the moment at which it was sent.
 *
 * <p>All state is confined to the owner, but for the {@link Line} and the volatile fields.
 */
final class EventLoop implements Simulator, Pace {
  /** A wait of the test's, with whether it was met when a turn spent time past its deadline. */
  private static final class Expectation {
    final BooleanSupplier condition;
    final long deadline;
    boolean metInTime;

    Expectation(BooleanSupplier condition, long deadline) {
      this.condition = condition;
      this.deadline = deadline;
    }
  }

  private final Lane probeLane = Lane.pinned(1);
  private final TurnLimit limit = new TurnLimit();
  private final Line line;
  private final SplittableRandom jitter;
  private final Offspring offspring;

  private volatile Thread owner = Thread.currentThread();
  private volatile @Nullable Throwable intrusion;
  private volatile long now;
  private volatile Instant wallAtStart = Instant.EPOCH;
  private volatile boolean inTurn;
  private @Nullable Timers timers;
  private @Nullable Expectation expectation;
  private Supplier<?> tree = () -> "";

  EventLoop(long seed, Offspring offspring) {
    SplittableRandom random = new SplittableRandom(seed);
    this.jitter = random.split();
    this.line = new Line(random);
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

  void setTurnLimit(long turns) {
    limit.set(turns);
  }

  long now() {
    return now;
  }

  void setWallClock(Instant time) {
    wallAtStart = time.minusNanos(now);
    checkNotNull(timers).wallClock().changed();
  }

  @Override
  public InstantSource wallClock() {
    return () -> wallAtStart.plusNanos(now);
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
  public Lane probeLane() {
    return probeLane;
  }

  @Override
  public void enqueue(Runnable turn) {
    // Throwing here would tell the wrong thread, so the owner is told at its next step.
    if (Thread.currentThread() != owner && intrusion == null) {
      intrusion = foreignThread();
    }
    if (TestHooks.isOn(probeLane, turn)) {
      line.addDelivery(turn);
    } else {
      line.add(turn);
    }
  }

  @Override
  public boolean step(BooleanSupplier isOver, long deadline) {
    checkDriver();
    limit.follow(isOver, deadline);
    Expectation awaited = new Expectation(isOver, deadline);
    if (!stepTowards(awaited)) {
      throw new IllegalStateException(
          "this wait can never end: no actor has work and no timer is set, and a simulation does"
              + " not wait for other threads\n"
              + tree.get());
    }
    return now <= deadline || awaited.metInTime;
  }

  /** Works, or else moves the clock. Returns false if it could do neither. */
  private boolean stepTowards(Expectation awaited) {
    expectation = awaited;
    try {
      return work() || skipTo(awaited.deadline);
    } finally {
      expectation = null;
    }
  }

  /** Makes one step without moving the clock. Returns false if there was nothing to do. */
  boolean step() {
    checkDriver();
    limit.follow(this, now);
    if (work()) {
      return true;
    }
    limit.begin(now);
    return false;
  }

  @Override
  public boolean await(BooleanSupplier condition, long nanos) {
    checkDriver();
    Expectation awaited = new Expectation(condition, LongMath.saturatedAdd(now, nanos));
    limit.begin(awaited.deadline);
    deliver();
    while (!condition.getAsBoolean()) {
      if (!stepTowards(awaited)) {
        return false;
      } else if (now > awaited.deadline) {
        return awaited.metInTime;
      }
    }
    return true;
  }

  @Override
  public boolean awaitMail(ActorRef<?> probe, BooleanSupplier arrived, long nanos) {
    return await(arrived, nanos);
  }

  @Override
  public void catchUp(ActorRef<?> probe) {
    if (Thread.currentThread() == owner) {
      deliver();
    }
  }

  /** Runs until nothing is left to do without skipping time. */
  void runUntilIdle() {
    runUntilIdle(Durations.FOREVER, Long.MAX_VALUE);
  }

  /** As {@link #runUntilIdle()}, but until turns have spent the time or the steps are made. */
  void runUntilIdle(long nanos, long steps) {
    checkDriver();
    long deadline = LongMath.saturatedAdd(now, nanos);
    limit.begin(deadline);
    for (long left = steps; left > 0 && now <= deadline && work(); ) {
      left--;
    }
  }

  long someSteps() {
    return line.someSteps();
  }

  /** Runs all that happens until the time has passed. No turn begins after that. */
  void advance(long nanos) {
    checkDriver();
    long target = ahead(nanos);
    limit.begin(target);
    while (now <= target && (work() || skipTo(target))) {}
  }

  /** Moves the clock from within a turn, and does what the timer thread would do meanwhile. */
  void spend(long nanos) {
    checkState(
        inTurn && Thread.currentThread() == owner,
        "spend is for an actor's code; a test moves the clock with advance");
    long until = ahead(nanos);
    Expectation awaited = expectation;
    TestHooks.aside(
        () -> {
          if (awaited != null && now <= awaited.deadline && awaited.deadline < until) {
            passTime(awaited.deadline);
            awaited.metInTime = awaited.condition.getAsBoolean();
          }
          passTime(until);
        });
    TestHooks.spend(nanos);
  }

  private void passTime(long until) {
    do {
      checkNotNull(timers).fireDue();
      deliver();
    } while (skipTo(until));
  }

  private long ahead(long nanos) {
    checkArgument(
        nanos < Durations.FOREVER - now, "the virtual clock ends 292 years after its start");
    return now + nanos;
  }

  /** Fires the alarms that are due, or runs a turn. Returns false if there was neither. */
  private boolean work() {
    checkDriver();
    Timers alarms = checkNotNull(timers);
    if (limit.isReached(alarms::latest)) {
      throw new IllegalStateException(
          String.format(
              "the simulation has run %s turns, and is at %s; look for a loop of messages or"
                  + " restarts, or a wait beside a periodic timer, or raise Simulation.setTurnLimit\n%s",
              limit.get(), Duration.ofNanos(now), tree.get()));
    }
    boolean fires = alarms.hasDue() && !line.overtakesAlarms();
    if (fires) {
      alarms.fireDue();
    }
    boolean worked = fires || runNext();
    return deliver() || worked;
  }

  private boolean runNext() {
    Runnable turn = line.next();
    if (turn != null) {
      limit.onTurn();
      run(turn);
    }
    return turn != null;
  }

  /** Lets the probes take their mail. Returns false if they had none. */
  private boolean deliver() {
    boolean any = false;
    for (Runnable turn = line.nextDelivery(); turn != null; turn = line.nextDelivery()) {
      any = true;
      run(turn);
    }
    return any;
  }

  private void run(Runnable turn) {
    // A turn clears the interrupt flag, which here is the test's.
    boolean interrupted = Thread.interrupted();
    boolean nested = inTurn;
    inTurn = true;
    try {
      offspring.marking(turn);
    } finally {
      inTurn = nested;
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Moves the clock to the next alarm or the target. Returns false if it has nowhere to go. */
  private boolean skipTo(long target) {
    long next = Math.min(checkNotNull(timers).fireDue(), target);
    if (next <= now || next == Durations.FOREVER) {
      return false;
    }
    now = next;
    limit.onClock(next);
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
