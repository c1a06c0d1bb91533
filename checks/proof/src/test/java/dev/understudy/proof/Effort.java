package dev.understudy.proof;

import static com.google.common.base.Preconditions.checkArgument;

/** How long the slow suites search: {@code -Dproof.effort=10} is ten times as long as usual. */
final class Effort {
  private static final double FACTOR = Double.parseDouble(System.getProperty("proof.effort", "1"));

  private Effort() {}

  static int scale(int usual) {
    checkArgument(FACTOR > 0, "proof.effort must be above zero, got %s", FACTOR);
    return (int) Math.ceil(usual * FACTOR);
  }
}
