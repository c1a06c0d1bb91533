package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.workload.Workload;
import java.util.List;
import java.util.stream.Stream;

/**
 * A throughput benchmark.
 *
 * @param unit what one operation is
 * @param size operations in a batch
 * @param tinySize the same, for a run that only checks the result
 * @param peers whom the target is measured against; a quick run takes only the first
 * @param references shown beside the peers, but doing less, and so outside the target
 */
record Row(
    String id,
    String title,
    String unit,
    int size,
    int tinySize,
    Target target,
    List<Contender> peers,
    List<Contender> references,
    Factory factory) {

  /** The ratios to the best peer that must be reached, and that are aimed for. */
  record Target(double must, double aim) {}

  interface Factory {
    Workload open(Contender contender, int size);
  }

  List<Contender> contenders() {
    return Stream.of(List.of(Contender.UNDERSTUDY), peers, references)
        .flatMap(List::stream)
        .toList();
  }
}
