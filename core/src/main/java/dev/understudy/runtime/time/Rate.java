package dev.understudy.runtime.time;

import com.google.common.collect.MapMaker;
import java.time.Duration;
import java.util.Map;

/** So many calls in any window, counted apart on each clock. */
public final class Rate {
  private final int calls;
  private final long windowNanos;

  /** The permits refer to their timers only while somebody waits, so an ended system is let go. */
  private final Map<Timers, Permits> byClock = new MapMaker().weakKeys().makeMap();

  public Rate(int calls, long windowNanos) {
    this.calls = calls;
    this.windowNanos = windowNanos;
  }

  /** Returns one caller's access to the permits of that clock. */
  public Permits.Claim claim(Timers timers, Runnable wake) {
    return byClock.computeIfAbsent(timers, key -> new Permits(calls, windowNanos))
    .new Claim(timers, wake);
  }

  @Override
  public String toString() {
    return calls + " in " + Duration.ofNanos(windowNanos);
  }
}
