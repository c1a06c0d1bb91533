package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;

/**
 * How Understudy did in one row or figure of one run.
 *
 * @param ratio to the best peer; higher is better
 */
record Standing(String title, Contender peer, double ratio) {
  /** Returns the ratio as it is printed. */
  String figure() {
    return Table.number(ratio) + "x";
  }
}
