package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.probe.Probe;
import dev.understudy.benchmarks.stage.Contender;
import java.util.List;

/**
 * A measurement other than throughput. For all its figures, less is better.
 *
 * @param contenders Understudy first; a quick run takes the first two
 * @param isRanked whether the overview shows its figures, as the best peer's over Understudy's
 */
record Gauge(String id, Probe probe, String heap, List<Contender> contenders, boolean isRanked) {}
