package dev.understudy.benchmarks.harness;

import static com.google.common.base.Preconditions.checkState;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.benchmarks.probe.Effort;
import dev.understudy.benchmarks.probe.Turn;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.workload.Calibration;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.Result;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.format.OutputFormatFactory;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Measures one contender in one fresh JVM, of the same JDK as this one. */
final class Forks {
  private final Effort effort;
  private final double stretch;
  private final List<String> jvmArguments;

  Forks(Effort effort, double stretch, List<String> jvmArguments) {
    this.effort = effort;
    this.stretch = stretch;
    this.jvmArguments = jvmArguments;
    System.setProperty("jmh.ignoreLock", "true"); // a sitting keeps its forks apart
  }

  /** Adds the median of a JMH fork's iterations to the scores. */
  void time(Scores scores, Contender contender, Path socket) {
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    Runner jmh =
        new Runner(
            options(scores.row, contender, socket),
            OutputFormatFactory.createFormatInstance(
                new PrintStream(log, true, UTF_8), VerboseMode.NORMAL));
    Samples rates = new Samples();
    Samples bytes = new Samples();
    try {
      for (IterationResult iteration :
          jmh.runSingle().getAggregatedResult().getIterationResults()) {
        Result<?> allocated = iteration.getSecondaryResults().get("gc.alloc.rate.norm");
        rates.add(iteration.getPrimaryResult().getScore());
        bytes.add(allocated == null ? 0 : allocated.getScore());
      }
      scores.add(contender, rates.median(), bytes.median());
    } catch (RunnerException e) {
      throw new IllegalStateException(e.getMessage() + "\n" + log.toString(UTF_8), e);
    }
  }

  private Options options(Row row, Contender contender, Path socket) {
    return new OptionsBuilder()
        .include(Batches.class.getName())
        .param("row", row.id())
        .param("contender", contender.name())
        .param("stretches", Long.toString(Math.round(effort.pick(0, 3, 8) * stretch)))
        .mode(Mode.Throughput)
        .operationsPerInvocation(row.size())
        .forks(1)
        .warmupIterations(1)
        .warmupTime(millis(effort.pick(1, 100, 100)))
        .measurementIterations(effort.pick(1, 5, 11))
        .measurementTime(millis(effort.pick(1, 40, 40)))
        .addProfiler(GCProfiler.class)
        .jvmArgs(flags(row.isService() ? "256m" : "1g", socket).toArray(String[]::new))
        .shouldFailOnError(true)
        .build();
  }

  private TimeValue millis(int millis) {
    return TimeValue.milliseconds(Math.max(1, Math.round(millis * stretch)));
  }

  /** Runs a gauge's probe, and passes on its samples. */
  void probe(Gauge gauge, Contender contender, Path socket, BiConsumer<String, Double> samples)
      throws IOException, InterruptedException {
    List<String> arguments = List.of(gauge.id(), contender.name(), effort.name());
    Process process =
        Jdk.current()
            .command(flags(gauge.heap(), socket), ProbeMain.class, arguments)
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    int code = process.waitFor();
    checkState(code == 0, "the JVM exited with %s\n%s", code, output);
    ProbeMain.parse(output, samples);
  }

  private List<String> flags(String heap, Path socket) {
    List<String> flags = heapFlags(heap);
    flags.add(Turn.flag(socket));
    flags.add(Calibration.flag());
    flags.addAll(jvmArguments);
    return flags;
  }

  static List<String> heapFlags(String heap) {
    List<String> flags = new ArrayList<>(List.of("-XX:+UseG1GC", "-Xms" + heap, "-Xmx" + heap));
    // Otherwise whoever allocates least is still paying for fresh pages while it is measured.
    flags.add("-XX:+AlwaysPreTouch");
    if (System.getProperty("os.name").equals("Linux")) {
      flags.add("-XX:+UseTransparentHugePages"); // touching small pages takes much longer
    }
    return flags;
  }
}
