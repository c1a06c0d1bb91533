package dev.understudy.spi;

import com.google.common.base.Ticker;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Timers;
import java.time.Instant;
import java.time.InstantSource;
import java.util.function.BooleanSupplier;

/** Stands in for a system's threads and clock. Everything happens on the thread that drives it. */
public interface Simulator {
  /** Returns the virtual clock. */
  Ticker ticker();

  /** Returns the virtual time of day. Whoever sets it calls {@code WallClock.changed}. */
  default InstantSource wallClock() {
    Ticker ticker = ticker();
    return () -> Instant.EPOCH.plusNanos(ticker.read());
  }

  /** Queues a turn to run later, never inside this call. */
  void enqueue(Runnable turn);

  /** Hands over the system's timers, for {@link Timers#fireDue}. Called once, before any turn. */
  void attach(Timers timers);

  /**
   * Makes one step for a caller that waits: runs a turn, or else moves the clock to the next alarm
   * or the deadline. Throws if nothing can ever happen.
   *
   * @param isOver the same object for all the steps of one wait
   * @param deadline on the timers' clock; {@link Durations#FOREVER} for none
   * @return false if the turn spent time past the deadline, at which the wait was not over
   */
  boolean step(BooleanSupplier isOver, long deadline);

  /** Returns the next number from 0 to 1. */
  double random();
}
