package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.GUAVA;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_DEFAULT;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_TUNED;
import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.benchmarks.stage.Contender;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xml.sax.InputSource;

class ReportTest {
  private final Report report = new Report();
  private final Scores scores = report.scores(Catalogue.row("ping-pong"));

  @BeforeEach
  void measure() {
    add(UNDERSTUDY, 8e6, 10e6, 12e6);
    add(PEKKO_TUNED, 2e6, 2e6, 2e6);
    add(PEKKO_DEFAULT, 1e6, 1e6, 1e6);
    add(GUAVA, 4e6, 4e6, 4e6);
  }

  @Test
  void judgesAgainstTheFastestPeer() {
    String table = new Table(report).toString();
    assertTrue(
        table.contains(
            "| 10 M messages | 4 M (Guava executor) | 2.5x (2.25 to 2.75) | 4x **missed** | 8x not met |"),
        table);
    assertTrue(table.contains("| Pekko tuned | 2 M | 5x (4.5 to 5.5) |"), table);
  }

  @Test
  void dropsOnlyPeersFarBehindTheBest() {
    assertEquals(
        List.of(UNDERSTUDY, PEKKO_TUNED, GUAVA),
        scores.rates.keySet().stream().filter(each -> scores.isInTheRace(each, 0.75)).toList());
  }

  @Test
  void drawsAWellFormedChart() throws Exception {
    String words =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(new InputSource(new StringReader(new Chart(report.rows).toString())))
            .getDocumentElement()
            .getTextContent();
    assertTrue(words.contains("Ping-pong, 2 actors") && words.contains("2.5x"), words);
  }

  @ParameterizedTest
  @CsvSource({
    "--only nothing, Benchmarks: [overlap-20",
    "--contenders nobody, Contenders: [understudy",
    "--only (, --only",
    "--rounds 0, must be above 0",
    "--jdk 9, versions found",
    "soak --seconds 0, at least 1"
  })
  void explainsBadArguments(String arguments, String explanation) {
    StringWriter errors = new StringWriter();
    assertEquals(
        2, Main.commandLine().setErr(new PrintWriter(errors)).execute(arguments.split(" ")));
    assertTrue(errors.toString().contains(explanation), errors::toString);
  }

  private void add(Contender contender, double... rates) {
    Arrays.stream(rates).forEach(rate -> scores.add(contender, rate, 0));
  }
}
