package dev.understudy.benchmarks.workload;

/** A deliberate failure, without the cost of a stack trace. */
public final class Crash extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Makes one. */
  public Crash() {
    super("deliberate", null, false, false);
  }
}
