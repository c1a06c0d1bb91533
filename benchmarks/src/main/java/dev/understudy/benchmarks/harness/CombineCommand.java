package dev.understudy.benchmarks.harness;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Makes one table and one chart of several runs. */
@Command(
    name = "combine",
    sortOptions = false,
    description =
        "Makes one table and chart of separate runs, with a column for each JDK and number of"
            + " cores. A row's headline is its lowest ratio.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class CombineCommand implements Callable<Integer> {
  @Spec CommandSpec command;

  @Parameters(paramLabel = "RUN", arity = "1..*", description = "The --out directory of a run.")
  List<Path> runs;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      required = true,
      description = "Where the table and the chart go.")
  Path out;

  @Override
  public Integer call() throws IOException {
    List<Report> reports = new ArrayList<>();
    Set<Path> seen = new HashSet<>();
    for (Path run : runs) {
      try {
        reports.add(ReportFile.read(run));
      } catch (IOException e) {
        throw invalid("cannot read the run in " + run.resolve(ReportFile.NAME) + ": " + e);
      }
      if (!seen.add(run.toRealPath())) {
        throw invalid(run + " is named twice, and would count as two runs");
      }
    }
    try {
      Files.createDirectories(out);
    } catch (IOException e) {
      throw invalid("--out " + out + " cannot be used as a directory: " + e);
    }
    return new Summary(reports).publish(out);
  }

  private ParameterException invalid(String message) {
    return new ParameterException(command.commandLine(), message);
  }
}
