package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.soak.FaultyLog;
import dev.understudy.benchmarks.soak.Shape;
import dev.understudy.benchmarks.soak.Soak;
import java.io.IOException;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs the soak in a JVM with a small heap. */
@Command(
    name = "soak",
    sortOptions = false,
    description =
        "Follows every message through overload, crashes and shutdowns. The last line is the"
            + " ledger; the exit code is not 0 after any fault.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class SoakCommand implements Callable<Integer> {
  private static final String HEAP = "128m";

  @Spec CommandSpec command;

  @Option(names = "--seconds", paramLabel = "N", description = "How long to run. Default: 120.")
  int seconds = 120;

  @Option(names = "--seed", paramLabel = "S", description = "The first episode's. Default: 1.")
  long seed = 1;

  @Option(
      names = "--shapes",
      paramLabel = "SHAPE",
      split = ",",
      description = "For every episode: any of ${COMPLETION-CANDIDATES}. Default: by its seed.")
  Set<Shape> shapes = EnumSet.noneOf(Shape.class);

  @Option(
      names = "--jdk",
      paramLabel = "VERSION|HOME",
      description = "Default: that of JAVA_HOME, or else of the path.")
  Jdk jdk = Jdk.current();

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (seconds < 1) {
      throw new ParameterException(
          command.commandLine(), "--seconds must be at least 1, got " + seconds);
    }
    if (!Main.isRelaunched()) {
      return Main.relaunch(
          jdk, List.of("-Xmx" + HEAP, "-XX:+ExitOnOutOfMemoryError", FaultyLog.FLAG), command);
    }
    System.out.printf(
        "Soaking for %s s from seed %s, on JDK %s with a heap of %s%n",
        seconds, seed, System.getProperty("java.version"), HEAP);
    return Soak.run(Duration.ofSeconds(seconds), seed, shapes, System.out) ? 0 : 1;
  }
}
