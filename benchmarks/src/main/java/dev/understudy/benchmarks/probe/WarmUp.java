package dev.understudy.benchmarks.probe;

import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;

/** Waits for the JIT compiler, which on few cores takes its time from whatever is measured. */
public final class WarmUp {
  /** A stretch of the work, of about half a second. */
  public interface Stretch {
    /** Runs it. */
    void run() throws Exception;
  }

  private static final int QUIET_MILLIS = 5;

  private WarmUp() {}

  /** Repeats the stretch until one has needed next to no compiling, but at most so often. */
  public static void untilCompiled(int most, Stretch stretch) throws Exception {
    CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    for (int left = most; left > 0; left--) {
      long before = compiler.getTotalCompilationTime();
      stretch.run();
      if (compiler.getTotalCompilationTime() - before <= QUIET_MILLIS) {
        return;
      }
    }
  }
}
