package dev.understudy.benchmarks.harness;

import com.google.errorprone.annotations.FormatMethod;
import dev.understudy.benchmarks.probe.Effort;
import dev.understudy.benchmarks.stage.Contender;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;

/** Chooses what to measure, alternates the contenders, and writes the report. */
@Command(
    name = "benchmarks/run",
    subcommands = {
      CombineCommand.class,
      SoakCommand.class,
      ScalingCommand.class,
      KeyedCommand.class
    },
    sortOptions = false,
    description =
        "Measures Understudy beside its peers. Exits with 1 if a workload fails or gives a wrong"
            + " result.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class Suite implements Callable<Integer> {
  private static final String OUT = "benchmarks.out";
  private static final Pattern FIRST_CORE = Pattern.compile("Cpus_allowed_list:\\s*(\\d+)");

  // A full run that falls behind this pace leaves out third rounds, and so ends within 11 minutes.
  private static final long NANOS_PER_CONTENDER = TimeUnit.MILLISECONDS.toNanos(6_700);
  private static final int FEWEST_ROUNDS = 2;
  private static final double CLOSE_ENOUGH = 0.75;

  @Spec CommandSpec command;

  @Option(
      names = "--headline",
      description = "Only the headline rows and gauges, without default Pekko: about 4 minutes.")
  boolean headline;

  @Option(names = "--quick", description = "One short round, against each row's main peer.")
  boolean quick;

  @Option(names = "--only", paramLabel = "REGEX", description = "The benchmarks whose id matches.")
  Pattern only = Pattern.compile("");

  @Option(
      names = "--contenders",
      paramLabel = "REGEX",
      description = "The contenders whose id matches, each in every round.")
  @Nullable Pattern contenders;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where the results go. Default: benchmarks/target/results.")
  Path out = Path.of(System.getProperty(OUT, "results"));

  @Option(
      names = "--jdk",
      paramLabel = "VERSION|HOME",
      description = "The JDK for all contenders. Default: one with virtual threads, if found.")
  @Nullable Jdk jdk;

  @Option(names = "--one-core", description = "Pins every fork to one core, with taskset.")
  boolean oneCore;

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Default: 3; 2 with --headline; 1 with --quick.")
  @Nullable Integer rounds;

  @Option(
      names = "--stretch",
      paramLabel = "FACTOR",
      description = "Multiplies each JMH fork's warm-up and measuring time.")
  double stretch = 1;

  @Option(names = "--jvm-arg", paramLabel = "FLAG", description = "A flag for each measuring JVM.")
  List<String> jvmArguments = new ArrayList<>();

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this help.")
  boolean help;

  private final Report report = new Report(Platform.current());

  @Override
  public Integer call() throws IOException, InterruptedException {
    List<Row> rows =
        Catalogue.ROWS.stream().filter(row -> isChosen(row.id(), row.contenders())).toList();
    List<Gauge> gauges =
        Catalogue.GAUGES.stream()
            .filter(gauge -> isChosen(gauge.id(), gauge.contenders()))
            .toList();
    validate(rows.isEmpty() && gauges.isEmpty());
    if (!Main.isRelaunched()) {
      List<String> flags = List.of("-XX:TieredStopAtLevel=1", "-D" + OUT + "=" + out);
      return Main.relaunch(
          oneCore ? taskset() : List.of(), jdk == null ? Jdk.preferred() : jdk, flags, command);
    }
    Forks forks = new Forks(quick ? Effort.QUICK : Effort.FULL, stretch, jvmArguments);
    long due = System.nanoTime();
    for (Row row : rows) {
      due += NANOS_PER_CONTENDER * row.contenders().size();
      race(report.scores(row), forks, due);
    }
    for (Gauge gauge : gauges) {
      read(gauge, forks);
    }
    ReportFile.write(report, out);
    return new Summary(List.of(report)).publish(out);
  }

  /** Returns the launcher for the first core that this process may use. Forks inherit the pin. */
  private List<String> taskset() throws IOException {
    Path status = Path.of("/proc/self/status");
    Matcher core = FIRST_CORE.matcher(Files.exists(status) ? Files.readString(status) : "");
    if (!core.find()) {
      throw invalid("--one-core needs Linux and its taskset");
    }
    return List.of("taskset", "-c", core.group(1));
  }

  private void validate(boolean nothingChosen) {
    if (nothingChosen) {
      throw invalid(
          "Nothing that this JDK can run matches.%nBenchmarks: %s%nContenders: %s",
          Stream.concat(
                  Catalogue.ROWS.stream().map(Row::id), Catalogue.GAUGES.stream().map(Gauge::id))
              .toList(),
          Stream.of(Contender.values()).map(Contender::id).toList());
    }
    if (roundCount() < 1 || !(stretch > 0)) {
      throw invalid("--rounds and --stretch must be above 0, got %s and %s", roundCount(), stretch);
    }
    try {
      Files.createDirectories(out);
    } catch (IOException e) {
      throw invalid("--out %s cannot be used as a directory: %s", out, e);
    }
  }

  @FormatMethod
  private ParameterException invalid(String format, Object... arguments) {
    return new ParameterException(command.commandLine(), String.format(format, arguments));
  }

  private int roundCount() {
    return rounds != null ? rounds : quick ? 1 : headline ? 2 : 3;
  }

  private boolean isChosen(String id, List<Contender> all) {
    return (!headline || Catalogue.HEADLINE.contains(id))
        && only.matcher(id).find()
        && !chosen(all).isEmpty();
  }

  private List<Contender> chosen(List<Contender> all) {
    return all.stream()
        // Before the relaunch, the JDK that will measure may be newer than this one.
        .filter(contender -> contender.isAvailable() || !Main.isRelaunched())
        .filter(contender -> contenders == null || contenders.matcher(contender.id()).find())
        .filter(contender -> !headline || contender != Contender.PEKKO_DEFAULT)
        .limit(quick && contenders == null ? 2 : all.size())
        .toList();
  }

  /** A row's rounds run back to back, so that its contenders meet the same state of the machine. */
  private void race(Scores scores, Forks forks, long due) throws IOException, InterruptedException {
    List<Contender> order = new ArrayList<>(chosen(scores.row.contenders()));
    for (int round = 0; round < roundCount(); round++) {
      if (round == FEWEST_ROUNDS && isBudgeted() && System.nanoTime() - due > 0) {
        break;
      }
      for (Contender contender : List.copyOf(order)) {
        Step fork =
            () -> {
              forks.time(scores, contender);
              return Table.rate(scores.rate(contender)) + " " + scores.row.unit() + "/s";
            };
        if (!attempt(scores.row.id(), contender, fork)) {
          order.remove(contender);
        }
      }
      order.removeIf(
          contender ->
              contenders == null && !scores.isInTheRace(contender, headline ? 1 : CLOSE_ENOUGH));
      Collections.reverse(order);
    }
  }

  /** A probe takes longer than a row's fork, so it gets one round for every three. */
  private void read(Gauge gauge, Forks forks) throws IOException, InterruptedException {
    List<Contender> order = new ArrayList<>(chosen(gauge.contenders()));
    for (int round = 0; round < roundCount(); round += 3) {
      for (Contender contender : order) {
        attempt(
            gauge.id(),
            contender,
            () -> {
              forks.probe(
                  gauge,
                  contender,
                  (name, value) -> report.figure(gauge, name).add(contender, value));
              return "done";
            });
      }
      Collections.reverse(order);
    }
  }

  private boolean isBudgeted() {
    return rounds == null && contenders == null && stretch == 1;
  }

  private interface Step {
    String run() throws IOException, InterruptedException;
  }

  private boolean attempt(String id, Contender contender, Step step)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    try {
      String outcome = step.run();
      double seconds = (System.nanoTime() - start) / 1e9;
      System.err.printf(
          Locale.ROOT, "%-16s %-16s %5.1f s  %s%n", id, contender.id(), seconds, outcome);
      return true;
    } catch (IllegalStateException e) {
      report.failures.add(id + " on " + contender.title());
      System.err.printf("%s FAILED on %s: %s%n", id, contender.id(), e.getMessage());
      return false;
    }
  }
}
