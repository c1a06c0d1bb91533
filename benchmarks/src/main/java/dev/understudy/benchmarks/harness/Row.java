package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.workload.Workload;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A throughput benchmark.
 *
 * @param unit what one operation is
 * @param size operations in a batch
 * @param tinySize the same, for a run that only checks the result
 * @param peers whom the target is measured against; a quick run takes only the first
 * @param references shown beside the peers, but outside the target
 * @param isService whether its handlers work, so that it allocates little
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
    Factory factory,
    boolean isService) {

  Row(
      String id,
      String title,
      String unit,
      int size,
      int tinySize,
      Target target,
      List<Contender> peers,
      List<Contender> references,
      Factory factory) {
    this(
        id,
        title,
        unit,
        size,
        tinySize,
        target,
        peers,
        references,
        factory,
        /* isService= */ false);
  }

  /**
   * The ratio to the best peer that must be reached, and the one aimed for.
   *
   * @param aim NaN where there is none
   * @param aimedAt whom the aim is measured against, if not the best peer
   */
  record Target(double must, double aim, @Nullable Contender aimedAt) {
    Target(double must, double aim) {
      this(must, aim, null);
    }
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
