package dev.understudy.runtime.report;

import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.time.Alarm;
import dev.understudy.runtime.time.Timers;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** Lets ten log lines of one kind through in ten seconds, and then logs how many it left out. */
final class LogLimit {
  private static final int LINES = 10;
  private static final long WINDOW_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Timers timers;
  private final Log log;
  private final String what;
  private final LongAdder omitted = new LongAdder();

  // Written under this lock.
  private volatile boolean muted;
  private long windowEnd;
  private int lines;
  private long announced;

  LogLimit(Timers timers, Log log, String what) {
    this.timers = timers;
    this.log = log;
    this.what = what;
  }

  /** Returns whether to write the line. While muted it takes no lock and reads no clock. */
  boolean admit() {
    if (!muted && admitUnlessFull()) {
      return true;
    }
    omitted.increment();
    return false;
  }

  private synchronized boolean admitUnlessFull() {
    long now = timers.now();
    if (!muted && now >= windowEnd) {
      unmute();
      windowEnd = now + WINDOW_NANOS;
      lines = 0;
    }
    if (lines < LINES) {
      lines++;
      return true;
    }
    if (!muted) {
      muted = true;
      timers.set(new Unmute(), windowEnd);
    }
    return false;
  }

  private synchronized void unmute() {
    muted = false;
    long count = omitted.sum() - announced;
    announced += count;
    if (count > 0) {
      log.warn("{} more {} were left out of the log; a Listener gets every one", count, what);
    }
  }

  private final class Unmute extends Alarm {
    @Override
    protected void fire() {
      unmute();
    }

    @Override
    protected void orphaned() {
      // Once the timers have closed, this is called from within admit, for every line left out.
      if (!Thread.holdsLock(LogLimit.this)) {
        unmute();
      } else {
        muted = false;
      }
    }
  }
}
