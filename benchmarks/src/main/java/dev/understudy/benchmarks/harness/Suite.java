package dev.understudy.benchmarks.harness;

import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.FormatMethod;
import com.sun.management.OperatingSystemMXBean;
import dev.understudy.benchmarks.probe.Effort;
import dev.understudy.benchmarks.stage.Contender;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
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

  /** The largest heap of a row's fork, and what its JVM needs beside that. */
  private static final long BYTES_PER_FORK = 1_250L << 20;

  @Spec CommandSpec command;

  @Option(
      names = "--headline",
      description = "Only the headline rows and gauges, without default Pekko.")
  boolean headline;

  @Option(names = "--quick", description = "One short round, against each row's main peer.")
  boolean quick;

  @Option(names = "--only", paramLabel = "REGEX", description = "The benchmarks whose id matches.")
  Pattern only = Pattern.compile("");

  @Option(
      names = "--contenders",
      paramLabel = "REGEX",
      description = "The contenders whose id matches.")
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
      description = "Forks for each contender. Default: 2; 1 with --quick.")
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
    for (Row row : rows) {
      race(report.scores(row), forks);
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
    return rounds != null ? rounds : quick ? 1 : 2;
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

  /** As many forks sit together as fit in two thirds of the machine's memory. */
  private void race(Scores scores, Forks forks) throws IOException, InterruptedException {
    List<Contender> field = chosen(scores.row.contenders());
    long memory =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    int seats = (int) Math.max(1, memory * 2 / 3 / BYTES_PER_FORK);
    int wholeRounds = seats < field.size() ? seats : seats - seats % field.size();
    Iterable<Contender> all = Iterables.concat(Collections.nCopies(roundCount(), field));
    for (List<Contender> together : Iterables.partition(all, wholeRounds)) {
      sit(
          scores.row.id(),
          together,
          (contender, socket) -> {
            forks.time(scores, contender, socket);
            return Table.rate(scores.rate(contender)) + " " + scores.row.unit() + "/s";
          });
    }
  }

  /** A probe takes longer than a row's fork, so it gets one round for every three. */
  private void read(Gauge gauge, Forks forks) throws IOException, InterruptedException {
    for (int round = 0; round < roundCount(); round += 3) {
      sit(
          gauge.id(),
          chosen(gauge.contenders()),
          (contender, socket) -> {
            forks.probe(
                gauge,
                contender,
                socket,
                (name, value) -> report.figure(gauge, name).add(contender, value));
            return "done";
          });
    }
  }

  /** One fork. It writes to the report only while it has the floor. */
  private interface Step {
    String run(Contender contender, Path socket) throws IOException, InterruptedException;
  }

  private void sit(String id, List<Contender> field, Step step)
      throws IOException, InterruptedException {
    List<Sitting.Fork> forks = new ArrayList<>();
    field.forEach(contender -> forks.add(socket -> attempt(id, contender, socket, step)));
    Collections.shuffle(forks); // a turn may pay for what the one before left unfinished
    Sitting.of(forks);
  }

  private void attempt(String id, Contender contender, Path socket, Step step)
      throws IOException, InterruptedException {
    try {
      String outcome = step.run(contender, socket);
      System.err.printf("%-16s %-16s %s%n", id, contender.id(), outcome);
    } catch (IllegalStateException e) {
      synchronized (report) {
        report.failures.add(id + " on " + contender.title());
      }
      System.err.printf("%s FAILED on %s: %s%n", id, contender.id(), e.getMessage());
    }
  }
}
