package dev.understudy.benchmarks.harness;

import static dev.understudy.benchmarks.stage.Contender.GUAVA;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_DEFAULT;
import static dev.understudy.benchmarks.stage.Contender.PEKKO_TUNED;
import static dev.understudy.benchmarks.stage.Contender.UNDERSTUDY;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.understudy.benchmarks.probe.Burst;
import dev.understudy.benchmarks.probe.Latency;
import dev.understudy.benchmarks.stage.Contender;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xml.sax.InputSource;

class ReportTest {
  private static final Platform TWO_CORES = new Platform("25.0.3", 2, "Linux amd64");

  private final Report report = new Report(TWO_CORES);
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
    assertShows("| Ping-pong, 2 actors | 2.5x |", report);
    assertShows("| Pekko tuned | 2 M messages | 5x |", report);
  }

  @Test
  void aPeerCountsAtItsFastestForkAndUnderstudyAtItsMedian() {
    add(PEKKO_DEFAULT, 5e6);
    assertShows("| Ping-pong, 2 actors | 2x |", report);
  }

  @Test
  void aGaugeIsTheBestPeersLowestFigureOverOurMedian() {
    Figure p99 = report.figure(Catalogue.gauge("latency"), Latency.p99(Latency.SLOW));
    List.of(10.0, 20.0, 90.0).forEach(micros -> p99.add(UNDERSTUDY, micros));
    List.of(400.0, 30.0, 500.0).forEach(micros -> p99.add(GUAVA, micros));
    p99.add(PEKKO_TUNED, 60);
    assertShows("| p99 latency at 1,000 a second | 1.5x |", report);
  }

  @Test
  void theHeadlineIsTheWorstRunOfEachPlatform() {
    Report[] runs = {
      run(TWO_CORES, 9, 200),
      run(new Platform("17.0.15", 1, "Linux amd64"), 5, 100),
      run(TWO_CORES, 3, 300)
    };
    assertShows("| Workload | JDK 25, 2 cores, 2 runs | JDK 17, 1 core, 1 run |", runs);
    assertShows("| Ring of 1,000 | 3x (9x; 3x) | 5x |", runs);
    assertShows("| 0.833x (1.25x; 0.833x) | 2.5x |", runs);
  }

  @Test
  void aRunReadsBackAsItWasWritten(@TempDir Path directory) throws IOException {
    Report written = run(TWO_CORES, 9, 200);
    written.failures.add("ring on Pekko tuned");
    ReportFile.write(written, directory);
    assertEquals(table(written), table(ReportFile.read(directory)));
  }

  @Test
  void bareThreadsAreShownAndAreNoPeer() {
    Figure median = report.figure(Catalogue.gauge("latency"), Latency.median(Latency.SLOW));
    median.add(UNDERSTUDY, 20);
    median.add(GUAVA, 30);
    median.add(Contender.BARE_THREADS, 10);
    assertShows("| Median latency at 1,000 a second | 1.5x |", report);
    assertShows("microseconds | 20 | 30 | 10 |", report);
  }

  @Test
  void drawsAWellFormedChart() throws Exception {
    String words =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(
                new InputSource(
                    new StringReader(new Chart(new Summary(List.of(report))).toString())))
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
    "combine no-such-run --out unused, cannot read the run",
    "soak --seconds 0, at least 1"
  })
  void explainsBadArguments(String arguments, String explanation) {
    StringWriter errors = new StringWriter();
    assertEquals(
        2, Main.commandLine().setErr(new PrintWriter(errors)).execute(arguments.split(" ")));
    assertTrue(errors.toString().contains(explanation), errors::toString);
  }

  private static Report run(Platform platform, double ratio, double bytes) {
    Report run = new Report(platform);
    run.scores(Catalogue.row("ring")).add(UNDERSTUDY, ratio * 1e6, 24);
    run.scores(Catalogue.row("ring")).add(GUAVA, 1e6, 80);
    run.figure(Catalogue.gauge("burst"), Burst.PER_ACTOR).add(UNDERSTUDY, bytes);
    run.figure(Catalogue.gauge("burst"), Burst.PER_ACTOR).add(GUAVA, 250);
    return run;
  }

  private static String table(Report... runs) {
    return new Table(new Summary(List.of(runs))).toString();
  }

  private static void assertShows(String cells, Report... runs) {
    assertTrue(table(runs).contains(cells), table(runs));
  }

  private void add(Contender contender, double... rates) {
    Arrays.stream(rates).forEach(rate -> scores.add(contender, rate, 0));
  }
}
