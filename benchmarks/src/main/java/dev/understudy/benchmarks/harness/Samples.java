package dev.understudy.benchmarks.harness;

import com.google.common.math.Quantiles;
import java.util.ArrayList;
import java.util.List;

/** The measurements of one figure for one contender. */
final class Samples {
  /** A ratio of medians, between the two ratios of opposite quartiles. */
  record Ratio(double median, double low, double high) {}

  private final List<Double> values = new ArrayList<>();

  void add(double value) {
    values.add(value);
  }

  double median() {
    return quartile(2);
  }

  Ratio over(Samples other) {
    return new Ratio(
        median() / other.median(),
        quartile(1) / other.quartile(3),
        quartile(3) / other.quartile(1));
  }

  private double quartile(int index) {
    return Quantiles.quartiles().index(index).compute(values);
  }
}
