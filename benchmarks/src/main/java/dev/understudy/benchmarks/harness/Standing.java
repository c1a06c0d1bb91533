package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import org.jspecify.annotations.Nullable;

/**
 * How Understudy did in one row or figure of one run.
 *
 * @param ratio to the best peer; higher is better
 * @param amount Understudy's own figure, where that is judged in place of the ratio; else NaN
 */
record Standing(
    String title,
    Contender peer,
    double ratio,
    double amount,
    @Nullable Goal must,
    @Nullable Goal aim) {

  /** A bound on the ratio or the amount, with its name in a table. */
  record Goal(double bound, String label, boolean isMet) {
    /** Returns null for a bound of NaN. */
    static @Nullable Goal atLeast(double bound, double ratio, String note) {
      return Double.isNaN(bound)
          ? null
          : new Goal(bound, Table.number(bound) + "x" + note, ratio >= bound);
    }

    static Goal atMost(double bound, double amount) {
      return new Goal(bound, Table.number(bound), amount <= bound);
    }
  }

  boolean isAmount() {
    return !Double.isNaN(amount);
  }

  /** Returns a number that is higher in a better run. */
  double merit() {
    return isAmount() ? -amount : ratio;
  }

  boolean isMissed() {
    return must != null && !must.isMet;
  }

  boolean meetsAim() {
    return aim != null && aim.isMet;
  }

  /** Returns the figure that is judged, as it is printed. */
  String figure() {
    return isAmount() ? Table.number(amount) : Table.number(ratio) + "x";
  }
}
