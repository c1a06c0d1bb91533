package dev.understudy.benchmarks.harness;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.understudy.actor.ActorSystem;
import dev.understudy.benchmarks.probe.Effort;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.stage.UnderstudyStage;
import dev.understudy.benchmarks.workload.Workload;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** Every workload runs twice at a tiny size, and throws if its result is wrong. */
class CatalogueTest {
  @TestFactory
  Stream<DynamicTest> everyWorkloadGivesTheRightResult() {
    return Catalogue.ROWS.stream()
        .flatMap(
            row ->
                row.contenders().stream()
                    .filter(Contender::isAvailable)
                    .map(
                        contender ->
                            dynamicTest(
                                row.id() + " on " + contender.id(),
                                () -> runTwice(row.factory().open(contender, row.tinySize())))));
  }

  @Test
  void actorWorkloadsGiveTheRightResultOn64Workers() throws Exception {
    try (Stage<?> stage = new UnderstudyStage(ActorSystem.builder().threads(64).build())) {
      for (Row row : Catalogue.ROWS) {
        if (row.factory() instanceof Staged staged) {
          runTwice(staged.play().on(stage, row.tinySize()));
        }
      }
    }
  }

  @TestFactory
  Stream<DynamicTest> everyProbeYieldsItsFigures() {
    return Catalogue.GAUGES.stream()
        .flatMap(
            gauge ->
                gauge.contenders().stream()
                    .filter(Contender::isAvailable)
                    .filter(
                        contender ->
                            contender == Contender.UNDERSTUDY
                                || Catalogue.HEADLINE.contains(gauge.id()))
                    .map(
                        contender ->
                            dynamicTest(
                                gauge.id() + " on " + contender.id(),
                                () -> probe(gauge, contender))));
  }

  @Test
  void theHeadlineNamesOnlyWhatExists() {
    List<String> ids =
        Stream.concat(
                Catalogue.ROWS.stream().map(Row::id), Catalogue.GAUGES.stream().map(Gauge::id))
            .toList();
    assertTrue(ids.containsAll(Catalogue.HEADLINE), ids::toString);
  }

  private static void probe(Gauge gauge, Contender contender) throws Exception {
    Map<String, Double> figures = new HashMap<>();
    gauge.probe().measure(contender, Effort.TINY, figures::put);
    assertFalse(figures.isEmpty());
    assertTrue(figures.values().stream().allMatch(Double::isFinite), figures::toString);
  }

  private static void runTwice(Workload workload) throws Exception {
    try (workload) {
      workload.run();
      workload.run();
    }
  }
}
