package dev.understudy.benchmarks.workload;

/**
 * Turns microseconds into steps of {@link Work}. The harness measures once and hands the figure to
 * every fork, so all contenders of a run do the same work, however fast the machine is just then.
 */
public final class Calibration {
  private static final String PROPERTY = "benchmarks.stepsPerMilli";
  private static final int TRIALS = 300;
  private static final int TRIAL_STEPS = 100_000;
  private static final long STEPS_PER_MILLI =
      System.getProperty(PROPERTY) == null ? measure() : Long.getLong(PROPERTY);

  @SuppressWarnings("unused") // keeps the compiler from dropping the trials
  private static volatile long sink;

  private Calibration() {}

  /** Returns the flag that makes another JVM use this one's figure. */
  public static String flag() {
    return "-D" + PROPERTY + "=" + STEPS_PER_MILLI;
  }

  /** Returns the steps that take this long on an undisturbed core. */
  static int steps(int micros) {
    return Math.toIntExact(STEPS_PER_MILLI * micros / 1_000);
  }

  private static long measure() {
    long fastest = Long.MAX_VALUE;
    for (int i = 0; i < TRIALS; i++) {
      long start = System.nanoTime();
      sink = Work.churn(start, TRIAL_STEPS);
      fastest = Math.min(fastest, System.nanoTime() - start);
    }
    return TRIAL_STEPS * 1_000_000L / Math.max(1, fastest);
  }
}
