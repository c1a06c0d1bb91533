package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;

import dev.understudy.benchmarks.stage.Contender;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A report as Markdown. */
final class Table {
  private final StringBuilder text = new StringBuilder();

  Table(Report report) {
    text.append("Measured on ").append(Report.platform()).append(".\n");
    if (!Contender.VIRTUAL_THREADS.isAvailable()) {
      text.append("Virtual threads are left out: they need Java 21 or later.\n");
    }
    if (!report.rows.isEmpty()) {
      text.append("Rates are medians of all iterations. A ratio is Understudy's median over the")
          .append(" peer's;\nits spread runs between the two ratios of opposite quartiles.\n");
      header(
          "Against the best peer",
          "Workload",
          "JDK",
          "Understudy, per second",
          "Best peer",
          "Ratio (spread)",
          "Must reach",
          "Aim");
      report.rows.forEach(this::summary);
      header(
          "Against each",
          "Workload",
          "Contender",
          "Per second",
          "Ratio (spread)",
          "Bytes allocated each",
          "Forks");
      report.rows.forEach(this::details);
    }
    if (!report.figures.isEmpty()) {
      figures(report.figures.values());
    }
    report.failures.forEach(failure -> text.append("\n**Failed:** ").append(failure).append('\n'));
  }

  private void summary(Scores scores) {
    Optional<Contender> best = scores.bestPeer();
    Optional<Samples.Ratio> ratio = best.flatMap(scores::against);
    Row.Target target = scores.row.target();
    Contender aimedAt = target.aimedAt();
    line(
        scores.row.title(),
        Integer.toString(Runtime.version().feature()),
        scores.rates.containsKey(UNDERSTUDY)
            ? rate(scores.rate(UNDERSTUDY)) + " " + scores.row.unit()
            : "",
        best.map(peer -> rate(scores.rate(peer)) + " (" + peer.title() + ")").orElse(""),
        ratio.map(Table::spread).orElse(""),
        goal(target.must(), ratio, "**missed**"),
        aimedAt == null
            ? goal(target.aim(), ratio, "not met")
            : goal(target.aim(), scores.against(aimedAt), "not met")
                + " ("
                + aimedAt.title()
                + ")");
  }

  private static String goal(double goal, Optional<Samples.Ratio> ratio, String otherwise) {
    return Double.isNaN(goal)
        ? ""
        : number(goal)
            + "x"
            + ratio.map(r -> r.median() >= goal ? " met" : " " + otherwise).orElse("");
  }

  private void details(Scores scores) {
    String title = scores.row.title();
    for (Contender contender : scores.rates.keySet()) {
      line(
          title,
          contender.title()
              + (scores.row.references().contains(contender) ? " (for reference)" : ""),
          rate(scores.rate(contender)),
          contender == UNDERSTUDY ? "" : scores.against(contender).map(Table::spread).orElse(""),
          median(scores.bytes.get(contender)),
          String.valueOf(scores.forks.get(contender)));
      title = "";
    }
  }

  private void figures(Collection<Report.Figure> figures) {
    List<Contender> columns =
        figures.stream().flatMap(f -> f.samples().keySet().stream()).distinct().sorted().toList();
    List<String> titles = new ArrayList<>(List.of("Figure"));
    columns.forEach(contender -> titles.add(contender.title()));
    titles.addAll(List.of("Must reach", "Aim"));
    header("Other measurements (less is better)", titles.toArray(String[]::new));
    for (Report.Figure figure : figures) {
      List<String> cells = new ArrayList<>(List.of(figure.name()));
      columns.forEach(contender -> cells.add(median(figure.samples().get(contender))));
      Gauge.Limit limit = figure.gauge().limits().get(figure.name());
      Samples ours = figure.samples().get(UNDERSTUDY);
      cells.add(limit == null ? "" : limit(limit.must(), ours, "**missed**"));
      cells.add(limit == null ? "" : limit(limit.aim(), ours, "not met"));
      line(cells.toArray(String[]::new));
    }
  }

  private static String limit(double most, @Nullable Samples ours, String otherwise) {
    return number(most) + (ours == null ? "" : ours.median() <= most ? " met" : " " + otherwise);
  }

  private void header(String heading, String... titles) {
    text.append("\n### ").append(heading).append("\n\n");
    line(titles);
    text.append("|---".repeat(titles.length)).append("|\n");
  }

  private void line(String... cells) {
    text.append("| ").append(String.join(" | ", cells)).append(" |\n");
  }

  private static String median(@Nullable Samples samples) {
    return samples == null ? "" : number(Math.round(samples.median() * 100) / 100.0);
  }

  private static String spread(Samples.Ratio ratio) {
    return "%sx (%s to %s)"
        .formatted(number(ratio.median()), number(ratio.low()), number(ratio.high()));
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
