package dev.understudy.benchmarks.harness;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Everything that a run has measured. */
final class Report {
  final Platform platform;
  final Map<String, Scores> rows = new LinkedHashMap<>();
  final Map<String, Figure> figures = new LinkedHashMap<>();
  final List<String> failures = new ArrayList<>();

  Report(Platform platform) {
    this.platform = platform;
  }

  Scores scores(Row row) {
    return rows.computeIfAbsent(row.id(), unused -> new Scores(row));
  }

  Figure figure(Gauge gauge, String name) {
    return figures.computeIfAbsent(name, unused -> new Figure(gauge, name));
  }

  List<Standing> standings() {
    return Stream.concat(
            rows.values().stream().map(Scores::standing),
            figures.values().stream().map(Figure::standing))
        .flatMap(Optional::stream)
        .toList();
  }
}
