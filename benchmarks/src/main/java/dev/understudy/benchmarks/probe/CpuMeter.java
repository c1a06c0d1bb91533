package dev.understudy.benchmarks.probe;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongPredicate;

/**
 * The CPU time that Java threads have used since the meter was made. Carriers of virtual threads
 * count; the compiler and the collector do not.
 */
final class CpuMeter {
  private final ThreadMXBean threads = ManagementFactory.getThreadMXBean();
  private final Map<Long, Long> before = new HashMap<>();
  private final LongPredicate counts;
  private final long start;

  private CpuMeter(LongPredicate counts) {
    this.counts = counts;
    for (long id : threads.getAllThreadIds()) {
      before.put(id, threads.getThreadCpuTime(id));
    }
    start = System.nanoTime();
  }

  static CpuMeter ofAllThreads() {
    return new CpuMeter(id -> true);
  }

  static CpuMeter ofOtherThreads() {
    long own = Thread.currentThread().getId();
    return new CpuMeter(id -> id != own);
  }

  double millisPerSecond() {
    long elapsed = System.nanoTime() - start;
    long used = 0;
    for (long id : threads.getAllThreadIds()) {
      if (counts.test(id)) {
        used += Math.max(0, threads.getThreadCpuTime(id) - before.getOrDefault(id, 0L));
      }
    }
    return 1e3 * (double) used / (double) elapsed;
  }
}
