package dev.understudy.runtime.monitor;

import java.lang.management.ManagementFactory;

/**
 * Whether a thread that calls itself runnable really runs. One that waits for a class's initialiser
 * or in native code does not. Confined to the timer thread.
 */
final class CpuUse {
  private static final boolean PRESENT =
      ModuleLayer.boot().findModule("java.management").isPresent();

  private long used = -1;
  private long idleNanos;

  /** Takes a reading. Where the JVM gives none, as for a virtual thread, the thread is busy. */
  void read(Thread thread, long elapsed) {
    long now = PRESENT ? usedBy(thread) : -1;
    idleNanos = now >= 0 && (now == used || used < 0) ? idleNanos + elapsed : 0;
    used = now;
  }

  /** Returns for how long the thread has not been seen to use the CPU. */
  long idleNanos() {
    return idleNanos;
  }

  private static long usedBy(Thread thread) {
    try {
      return ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId());
    } catch (UnsupportedOperationException e) {
      return -1;
    }
  }
}
