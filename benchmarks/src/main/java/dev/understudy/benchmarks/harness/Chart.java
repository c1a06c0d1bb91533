package dev.understudy.benchmarks.harness;

import com.google.common.xml.XmlEscapers;
import dev.understudy.benchmarks.stage.Contender;
import java.util.ArrayList;
import java.util.List;

/**
 * Each row's ratio to its best peer, as SVG bars on a logarithmic axis: wins to the right of 1x and
 * losses to the left. It paints its own background, so that it reads the same on any page.
 */
final class Chart {
  private static final int WIDTH = 900;
  private static final int LEFT = 300;
  private static final int RIGHT = 660;
  private static final int TOP = 78;
  private static final int STEP = 24;
  private static final String INK = "#1f2328";
  private static final String FAINT = "#59636e";
  private static final String GRID = "#d1d9e0";
  private static final String MET = "#4393d9";
  private static final String MISSED = "#e8833a";

  private record Bar(Row row, Contender peer, Samples.Ratio ratio) {}

  private final StringBuilder svg = new StringBuilder();
  private final List<Bar> bars = new ArrayList<>();
  private int lowestPower = -1;
  private int highestPower = 3;

  Chart(List<Scores> rows) {
    for (Scores scores : rows) {
      scores
          .bestPeer()
          .flatMap(peer -> scores.against(peer).map(ratio -> new Bar(scores.row, peer, ratio)))
          .ifPresent(this::add);
    }
    int bottom = TOP + bars.size() * STEP;
    int height = bottom + 34;
    svg.append(
        """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %s %s" width="%1$s" height="%2$s" \
        role="img" font-family="sans-serif" font-size="13">
        <title>Understudy's throughput over the best peer's, by workload</title>
        <rect width="%1$s" height="%2$s" rx="8" fill="#ffffff"/>
        """
            .formatted(WIDTH, height));
    text(
        16, 26, "start", INK, "Understudy's throughput over the best peer's. " + Report.platform());
    text(
        16,
        48,
        "start",
        FAINT,
        "Blue meets the target and orange misses it. The upright mark is the target; the thin line is the spread.");
    for (int power = lowestPower; power <= highestPower; power++) {
      double ratio = Math.pow(2, power);
      line(x(ratio), TOP - 8, x(ratio), bottom, power == 0 ? FAINT : GRID, 1);
      text(x(ratio), bottom + 18, "middle", FAINT, Table.number(ratio) + "x");
    }
    for (int i = 0; i < bars.size(); i++) {
      draw(bars.get(i), TOP + i * STEP + STEP / 3);
    }
    svg.append("</svg>\n");
  }

  private void add(Bar bar) {
    bars.add(bar);
    lowestPower = Math.min(lowestPower, (int) Math.floor(log2(bar.ratio.low())));
    highestPower = Math.max(highestPower, (int) Math.ceil(log2(bar.ratio.high())));
  }

  private void draw(Bar bar, int y) {
    double ratio = bar.ratio.median();
    double must = bar.row.target().must();
    text(LEFT - 12, y + 4, "end", INK, bar.row.title());
    line(x(1), y, x(ratio), y, ratio >= must ? MET : MISSED, 14);
    line(x(bar.ratio.low()), y, x(bar.ratio.high()), y, INK, 1);
    line(x(must), y - 9, x(must), y + 9, INK, 2);
    text(RIGHT + 54, y + 4, "end", INK, Table.number(ratio) + "x");
    text(RIGHT + 62, y + 4, "start", FAINT, bar.peer.title());
  }

  private int x(double ratio) {
    double share = (log2(ratio) - lowestPower) / (highestPower - lowestPower);
    return LEFT + (int) Math.round(share * (RIGHT - LEFT));
  }

  private static double log2(double value) {
    return Math.log(value) / Math.log(2);
  }

  private void line(int x1, int y1, int x2, int y2, String colour, int width) {
    svg.append(
        "<line x1=\"%s\" y1=\"%s\" x2=\"%s\" y2=\"%s\" stroke=\"%s\" stroke-width=\"%s\"/>\n"
            .formatted(x1, y1, x2, y2, colour, width));
  }

  private void text(int x, int y, String anchor, String colour, String words) {
    svg.append(
        "<text x=\"%s\" y=\"%s\" text-anchor=\"%s\" fill=\"%s\">%s</text>\n"
            .formatted(x, y, anchor, colour, XmlEscapers.xmlContentEscaper().escape(words)));
  }

  boolean isEmpty() {
    return bars.isEmpty();
  }

  @Override
  public String toString() {
    return svg.toString();
  }
}
