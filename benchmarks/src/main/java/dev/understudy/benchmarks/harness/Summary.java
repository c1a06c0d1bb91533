package dev.understudy.benchmarks.harness;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One or more runs side by side: a line for each row or figure, a column for each platform. */
final class Summary {
  /** A row's or figure's standing in each run, by platform. */
  record Line(String title, ListMultimap<Platform, Standing> runs) {}

  final List<Report> reports;
  private final Map<String, Line> lines = new LinkedHashMap<>();

  Summary(List<Report> reports) {
    this.reports = List.copyOf(reports);
    for (Report report : reports) {
      for (Standing standing : report.standings()) {
        lines
            .computeIfAbsent(
                standing.title(), title -> new Line(title, LinkedListMultimap.create()))
            .runs()
            .put(report.platform, standing);
      }
    }
  }

  /** Returns the worst of the runs, which is the only figure that every one of them reached. */
  static Standing headline(List<Standing> runs) {
    return Collections.min(runs, Comparator.comparingDouble(Standing::ratio));
  }

  Collection<Line> lines() {
    return lines.values();
  }

  List<Platform> platforms() {
    return reports.stream().map(report -> report.platform).distinct().toList();
  }

  /** Returns the platform's name with the most runs that a row has. */
  String heading(Platform platform) {
    int runs = lines().stream().mapToInt(line -> line.runs().get(platform).size()).max().orElse(1);
    return platform.title() + (runs == 1 ? ", 1 run" : ", " + runs + " runs");
  }

  /** Prints the table, writes it and the chart, and returns the command's exit code. */
  int publish(Path directory) throws IOException {
    String table = new Table(this).toString();
    System.out.print(table);
    Files.writeString(directory.resolve("performance-table.md"), table);
    if (!lines.isEmpty()) {
      Files.writeString(directory.resolve("performance.svg"), new Chart(this).toString());
    }
    System.err.println("Written to " + directory);
    return reports.stream().allMatch(report -> report.failures.isEmpty()) ? 0 : 1;
  }
}
