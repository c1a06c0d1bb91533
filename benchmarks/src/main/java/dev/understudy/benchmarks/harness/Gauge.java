package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.probe.Probe;
import dev.understudy.benchmarks.stage.Contender;
import java.util.List;
import java.util.Map;

/**
 * A measurement other than throughput. For all its figures, less is better.
 *
 * @param contenders Understudy first; a quick run takes the first two
 * @param limits by the figure's name, for those that have one
 * @param targets the same, for those that are judged by the best peer's figure over Understudy's
 */
record Gauge(
    String id,
    Probe probe,
    String heap,
    List<Contender> contenders,
    Map<String, Limit> limits,
    Map<String, Row.Target> targets) {

  Gauge(
      String id, Probe probe, String heap, List<Contender> contenders, Map<String, Limit> limits) {
    this(id, probe, heap, contenders, limits, Map.of());
  }

  /** The most that Understudy's figure may be, and the most that is aimed for. */
  record Limit(double must, double aim) {}
}
