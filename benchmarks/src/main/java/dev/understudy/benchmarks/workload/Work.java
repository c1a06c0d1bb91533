package dev.understudy.benchmarks.workload;

/** Arithmetic that takes time in proportion to its steps. */
public final class Work {
  private Work() {}

  /** Returns a value that depends on every step, so that the compiler can skip none. */
  public static long churn(long seed, int steps) {
    long value = seed;
    for (int i = 0; i < steps; i++) {
      value = (value ^ (value >>> 29)) * 0x9E3779B97F4A7C15L + 1;
    }
    return value;
  }
}
