package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.scaling.Scaling;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs the scaling benchmark in this JVM. */
@Command(
    name = "scaling",
    sortOptions = false,
    description =
        "Prints what one send, pause, restart or stop costs at one size and at ten times that."
            + " A ratio near 1 means that the size does not matter.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class ScalingCommand implements Callable<Integer> {
  @Spec CommandSpec command;

  @Option(names = "--size", paramLabel = "N", description = "The smaller size. Default: 1,000.")
  int size = 1_000;

  @Option(names = "--rounds", paramLabel = "N", description = "Runs at each size. Default: 5.")
  int rounds = 5;

  @Option(names = "--only", paramLabel = "REGEX", description = "Which operations. Default: all.")
  Pattern only = Pattern.compile("");

  @Override
  public Integer call() throws InterruptedException {
    List<String> ids = Scaling.ids(only);
    require(size >= 2 && size <= 100_000, "--size must be from 2 to 100,000, got " + size);
    require(rounds >= 1, "--rounds must be at least 1, got " + rounds);
    require(
        !ids.isEmpty(), "--only " + only + " matches none of " + Scaling.ids(Pattern.compile("")));
    Scaling.run(ids, size, rounds, System.out);
    return 0;
  }

  private void require(boolean condition, String message) {
    if (!condition) {
      throw new ParameterException(command.commandLine(), message);
    }
  }
}
