package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;
import static java.util.stream.Collectors.joining;

import dev.understudy.benchmarks.stage.Contender;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;

/** A summary as Markdown, followed by the details of each run. */
final class Table {
  private final StringBuilder text = new StringBuilder();

  Table(Summary summary) {
    text.append(
        """
        A ratio sets Understudy's median fork against the best fork of the best peer, and higher is better.
        Of several runs, the worst comes first, and then each in brackets. Virtual threads need JDK 21 or later.
        """);
    if (!summary.lines().isEmpty()) {
      overview(summary);
    }
    int number = 0;
    for (Report report : summary.reports) {
      String run = "Run " + ++number;
      if (!report.rows.isEmpty()) {
        header(
            run + ", rates: " + report.platform.description(),
            "Workload",
            "Contender",
            "Per second",
            "Ratio",
            "Each fork",
            "Bytes allocated each");
        report.rows.values().forEach(this::rates);
      }
      if (!report.figures.isEmpty()) {
        figures(
            run + ", gauges (less is better): " + report.platform.description(),
            report.figures.values());
      }
      report.failures.forEach(
          failure -> text.append("\n**Failed:** ").append(failure).append('\n'));
    }
  }

  private void overview(Summary summary) {
    List<String> titles = new ArrayList<>(List.of("Workload"));
    summary.platforms().forEach(platform -> titles.add(summary.heading(platform)));
    header("Against the best peer", titles.toArray(String[]::new));
    for (Summary.Line each : summary.lines()) {
      List<String> cells = new ArrayList<>(List.of(each.title()));
      summary.platforms().forEach(platform -> cells.add(ratios(each.runs().get(platform))));
      line(cells.toArray(String[]::new));
    }
  }

  private static String ratios(List<Standing> runs) {
    if (runs.isEmpty()) {
      return "";
    }
    Standing headline = Summary.headline(runs);
    String each =
        runs.size() == 1
            ? ""
            : runs.stream().map(Standing::figure).collect(joining("; ", " (", ")"));
    return headline.figure() + each;
  }

  private void rates(Scores scores) {
    String title = scores.row.title();
    for (var forks : scores.rates.entrySet()) {
      Contender contender = forks.getKey();
      double ratio = scores.against(contender);
      line(
          title,
          contender.title()
              + (scores.row.references().contains(contender) ? " (for reference)" : ""),
          rate(scores.rate(contender)) + " " + scores.row.unit(),
          contender == UNDERSTUDY || Double.isNaN(ratio) ? "" : number(ratio) + "x",
          forks.getValue().values().stream().map(Table::rate).collect(joining("; ")),
          amount(Objects.requireNonNull(scores.bytes.get(contender)).median()));
      title = "";
    }
  }

  private void figures(String heading, Collection<Figure> figures) {
    List<Contender> columns =
        figures.stream().flatMap(f -> f.samples.keySet().stream()).distinct().sorted().toList();
    List<String> titles = new ArrayList<>(List.of("Figure"));
    columns.forEach(contender -> titles.add(contender.title()));
    header(heading, titles.toArray(String[]::new));
    for (Figure figure : figures) {
      List<String> cells = new ArrayList<>(List.of(figure.name));
      columns.forEach(contender -> cells.add(amount(figure.value(contender))));
      line(cells.toArray(String[]::new));
    }
  }

  private void header(String heading, String... titles) {
    text.append("\n### ").append(heading).append("\n\n");
    line(titles);
    text.append("|---".repeat(titles.length)).append("|\n");
  }

  private void line(String... cells) {
    text.append("| ").append(String.join(" | ", cells)).append(" |\n");
  }

  private static String amount(double value) {
    return Double.isNaN(value) ? "" : number(Math.round(value * 100) / 100.0);
  }

  static String rate(double perSecond) {
    if (perSecond >= 1e6) {
      return number(perSecond / 1e6) + " M";
    }
    return perSecond >= 1e3 ? number(perSecond / 1e3) + " k" : number(perSecond);
  }

  /** Rounds to three significant digits. */
  static String number(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }

  @Override
  public String toString() {
    return text.toString();
  }
}
