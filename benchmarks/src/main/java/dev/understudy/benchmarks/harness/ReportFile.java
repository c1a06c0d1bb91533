package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Keeps a run's forks as tab-separated lines, after one for the platform, to be combined later. */
final class ReportFile {
  static final String NAME = "forks.tsv";

  private ReportFile() {}

  static void write(Report report, Path directory) throws IOException {
    Platform platform = report.platform;
    List<String> lines = new ArrayList<>();
    lines.add(line("platform", platform.jdk(), platform.cores(), platform.system()));
    for (Scores scores : report.rows.values()) {
      for (var rates : scores.rates.entrySet()) {
        List<Double> forks = rates.getValue().values();
        List<Double> bytes = Objects.requireNonNull(scores.bytes.get(rates.getKey())).values();
        for (int i = 0; i < forks.size(); i++) {
          lines.add(line("row", scores.row.id(), rates.getKey(), forks.get(i), bytes.get(i)));
        }
      }
    }
    for (Figure figure : report.figures.values()) {
      for (var samples : figure.samples.entrySet()) {
        for (double value : samples.getValue().values()) {
          lines.add(line("gauge", figure.gauge.id(), samples.getKey(), value, figure.name));
        }
      }
    }
    report.failures.forEach(failure -> lines.add(line("failed", failure)));
    Files.write(directory.resolve(NAME), lines);
  }

  private static String line(Object... cells) {
    return Stream.of(cells).map(String::valueOf).collect(Collectors.joining("\t"));
  }

  static Report read(Path directory) throws IOException {
    List<String> lines = Files.readAllLines(directory.resolve(NAME));
    int index = 0;
    try {
      String[] head = lines.get(index).split("\t", -1);
      Report report = new Report(new Platform(head[1], Integer.parseInt(head[2]), head[3]));
      while (++index < lines.size()) {
        add(report, lines.get(index).split("\t", -1));
      }
      return report;
    } catch (IllegalArgumentException | IndexOutOfBoundsException | NoSuchElementException e) {
      throw new IOException("line " + (index + 1) + " is malformed or names no benchmark", e);
    }
  }

  private static void add(Report report, String[] cells) {
    switch (cells[0]) {
      case "row" ->
          report
              .scores(Catalogue.row(cells[1]))
              .add(
                  Contender.valueOf(cells[2]),
                  Double.parseDouble(cells[3]),
                  Double.parseDouble(cells[4]));
      case "gauge" ->
          report
              .figure(Catalogue.gauge(cells[1]), cells[4])
              .add(Contender.valueOf(cells[2]), Double.parseDouble(cells[3]));
      case "failed" -> report.failures.add(cells[1]);
      default -> throw new IllegalArgumentException(cells[0]);
    }
  }
}
