package dev.understudy.runtime.monitor;

import org.jspecify.annotations.Nullable;

/**
 * What is known of a call, a queued turn or a listener that successive samples have found
 * unchanged. Confined to the timer thread.
 */
final class Sighting {
  private final long mark;
  private long overdueAt = -1;
  private @Nullable CpuUse cpu;

  long age;
  long held; // the latest stretch of its age outside blocking sections
  boolean timedOut;
  boolean interrupted;
  boolean reported;

  private Sighting(long mark) {
    this.mark = mark;
  }

  static Sighting next(@Nullable Sighting last, long mark, long elapsed) {
    if (last == null || last.mark != mark) {
      return new Sighting(mark);
    }
    last.age += elapsed;
    return last;
  }

  /** Returns the time since this was first asked. */
  long overdueFor() {
    if (overdueAt < 0) {
      overdueAt = age;
    }
    return age - overdueAt;
  }

  CpuUse cpu() {
    if (cpu == null) {
      cpu = new CpuUse();
    }
    return cpu;
  }
}
