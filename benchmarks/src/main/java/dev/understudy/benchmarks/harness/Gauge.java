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
 */
record Gauge(
    String id, Probe probe, String heap, List<Contender> contenders, Map<String, Limit> limits) {

  /** The most that Understudy's figure may be, and the most that is aimed for. */
  record Limit(double must, double aim) {}
}
