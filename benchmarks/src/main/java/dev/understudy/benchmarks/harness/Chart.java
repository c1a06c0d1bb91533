package dev.understudy.benchmarks.harness;

import com.google.common.xml.XmlEscapers;
import java.util.List;

/**
 * Each row's ratio to its best peer, as SVG bars on a logarithmic axis: wins to the right of 1x and
 * losses to the left, in one panel for each platform. It paints its own background, so that it
 * reads the same on any page.
 */
final class Chart {
  private static final int LEFT = 300;
  private static final int FIGURE_WIDTH = 70;
  private static final int PEER_WIDTH = 150;
  private static final int TOP = 90;
  private static final int STEP = 24;
  private static final String INK = "#1f2328";
  private static final String FAINT = "#59636e";
  private static final String GRID = "#d1d9e0";
  private static final String WIN = "#4393d9";
  private static final String LOSS = "#e8833a";

  private final StringBuilder svg = new StringBuilder();
  private final Summary summary;
  private final boolean namesPeers;
  private final int axisWidth;
  private final int bottom;
  private int lowestPower = -1;
  private int highestPower = 3;

  Chart(Summary summary) {
    List<Platform> platforms = summary.platforms();
    this.summary = summary;
    this.namesPeers = platforms.size() == 1;
    this.axisWidth = Math.max(170, 380 / platforms.size());
    this.bottom = TOP + summary.lines().size() * STEP;
    summary.lines().forEach(row -> row.runs().values().forEach(this::makeRoom));
    int panelWidth = axisWidth + FIGURE_WIDTH + (namesPeers ? PEER_WIDTH : 0);
    svg.append(
        """
        <svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %s %s" width="%1$s" height="%2$s" \
        role="img" font-family="sans-serif" font-size="13">
        <title>Understudy against the best peer, by workload</title>
        <rect width="%1$s" height="%2$s" rx="8" fill="#ffffff"/>
        """
            .formatted(LEFT + platforms.size() * panelWidth, bottom + 34));
    text(
        16,
        26,
        "start",
        INK,
        "Understudy against the best peer at its best: wins to the right of 1x, losses to the left.");
    text(16, 46, "start", FAINT, "A bar is the worst run, and a dot is one run.");
    int y = TOP + STEP / 3;
    for (Summary.Line row : summary.lines()) {
      text(LEFT - 12, y + 4, "end", INK, row.title());
      y += STEP;
    }
    for (int i = 0; i < platforms.size(); i++) {
      panel(platforms.get(i), LEFT + i * panelWidth);
    }
    svg.append("</svg>\n");
  }

  private void makeRoom(Standing standing) {
    lowestPower = Math.min(lowestPower, (int) Math.floor(log2(standing.ratio())));
    highestPower = Math.max(highestPower, (int) Math.ceil(log2(standing.ratio())));
  }

  private void panel(Platform platform, int left) {
    text(left, TOP - 18, "start", INK, summary.heading(platform));
    int powersPerLabel = 1 + 60 * (highestPower - lowestPower) / axisWidth;
    for (int power = lowestPower; power <= highestPower; power++) {
      double ratio = Math.pow(2, power);
      line(left + x(ratio), TOP - 8, left + x(ratio), bottom, power == 0 ? FAINT : GRID, 1);
      if (power % powersPerLabel == 0) {
        text(left + x(ratio), bottom + 18, "middle", FAINT, Table.number(ratio) + "x");
      }
    }
    int y = TOP + STEP / 3;
    for (Summary.Line row : summary.lines()) {
      if (row.runs().containsKey(platform)) {
        bar(row.runs().get(platform), left, y);
      }
      y += STEP;
    }
  }

  private void bar(List<Standing> runs, int left, int y) {
    Standing headline = Summary.headline(runs);
    boolean loses = headline.ratio() < 1;
    line(left + x(1), y, left + x(headline.ratio()), y, loses ? LOSS : WIN, 14);
    for (Standing run : runs) {
      svg.append(
          "<circle cx=\"%s\" cy=\"%s\" r=\"2\" fill=\"%s\"/>\n"
              .formatted(left + x(run.ratio()), y, INK));
    }
    int end = left + axisWidth + FIGURE_WIDTH - 16;
    // A narrow loss has too short a bar to show its colour.
    text(end, y + 4, "end", loses ? LOSS : INK, headline.figure());
    if (namesPeers) {
      text(end + 8, y + 4, "start", FAINT, headline.peer().title());
    }
  }

  private int x(double ratio) {
    return (int) Math.round(axisWidth * (log2(ratio) - lowestPower) / (highestPower - lowestPower));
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

  @Override
  public String toString() {
    return svg.toString();
  }
}
