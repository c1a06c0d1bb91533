package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** Everything that a run has measured. */
final class Report {
  /** One of a gauge's figures, for each contender. */
  record Figure(Gauge gauge, String name, Map<Contender, Samples> samples) {}

  final List<Scores> rows = new ArrayList<>();
  final Map<String, Figure> figures = new LinkedHashMap<>();
  final List<String> failures = new ArrayList<>();

  Scores scores(Row row) {
    Scores scores = new Scores(row);
    rows.add(scores);
    return scores;
  }

  /** Returns where a probe's samples go. */
  BiConsumer<String, Double> figures(Gauge gauge, Contender contender) {
    return (name, value) ->
        figures
            .computeIfAbsent(
                name, unused -> new Figure(gauge, name, new EnumMap<>(Contender.class)))
            .samples()
            .computeIfAbsent(contender, unused -> new Samples())
            .add(value);
  }

  /** Returns the JDK and the machine. */
  static String platform() {
    return "JDK %s, G1, %s cores, %s %s"
        .formatted(
            System.getProperty("java.version"),
            Runtime.getRuntime().availableProcessors(),
            System.getProperty("os.name"),
            System.getProperty("os.arch"));
  }
}
