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
 * @param peers whom the ratio is taken against; a quick run takes only the first
 * @param references shown beside the peers, but outside the ratio
 * @param isService whether its handlers work, so that it allocates little
 */
record Row(
    String id,
    String title,
    String unit,
    int size,
    int tinySize,
    List<Contender> peers,
    List<Contender> references,
    Factory factory,
    boolean isService) {

  Row(
      String id,
      String title,
      String unit,
      int size,
      int tinySize,
      List<Contender> peers,
      List<Contender> references,
      Factory factory) {
    this(id, title, unit, size, tinySize, peers, references, factory, /* isService= */ false);
  }

  interface Factory {
    Workload open(Contender contender, int size);
  }

  List<Contender> contenders() {
    return Stream.of(List.of(Contender.UNDERSTUDY), peers, references)
        .flatMap(List::stream)
        .toList();
  }
}
