package dev.understudy.benchmarks.harness;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.collect.Lists;
import dev.understudy.benchmarks.keyed.KeyedHeap;
import dev.understudy.benchmarks.keyed.KeyedSends;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Runs the benchmarks of keyed groups, each in a fresh JVM for each round. */
@Command(
    name = "keyed",
    sortOptions = false,
    description = "Measures sends to keys beside Pekko and plain actors, and what many keys cost.")
@SuppressWarnings("NullAway.Init") // picocli sets the fields
final class KeyedCommand implements Callable<Integer> {
  /** One measurement, at a size that is 1 in earnest and less in a test. */
  interface Trial {
    void run(double scale, BiConsumer<String, Double> samples) throws InterruptedException;
  }

  static final Map<String, Trial> TRIALS = trials();

  @Spec CommandSpec command;

  @Option(names = "--rounds", paramLabel = "N", description = "JVMs for each. Default: 3.")
  int rounds = 3;

  @Option(names = "--only", paramLabel = "REGEX", description = "Which trials. Default: all.")
  Pattern only = Pattern.compile("");

  @Option(
      names = "--jdk",
      paramLabel = "VERSION|HOME",
      description = "Default: that of JAVA_HOME, or else of the path.")
  Jdk jdk = Jdk.current();

  private static Map<String, Trial> trials() {
    Map<String, Trial> trials = new LinkedHashMap<>();
    for (String sender : List.of("thread", "actor")) {
      for (KeyedSends.Contender contender : KeyedSends.Contender.values()) {
        String id = "send-" + sender + "-" + contender.name().toLowerCase(Locale.ROOT);
        trials.put(
            id,
            (scale, samples) -> {
              long warmUp = (long) (scale * TimeUnit.MILLISECONDS.toNanos(4_500));
              int keys = (int) (scale * 10_000);
              double rate = KeyedSends.measure(contender, sender.equals("actor"), keys, warmUp);
              samples.accept(id + ": million messages a second", rate / 1e6);
            });
      }
    }
    trials.put("million", (scale, to) -> KeyedHeap.measureActive((int) (scale * 1e6), false, to));
    trials.put(
        "million-limited", (scale, to) -> KeyedHeap.measureActive((int) (scale * 1e6), true, to));
    trials.put(
        "flow", (scale, to) -> KeyedHeap.measureFlow((int) (scale * 1e7), (int) (scale * 1e5), to));
    return trials;
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    List<String> ids = TRIALS.keySet().stream().filter(only.asPredicate()).toList();
    require(rounds >= 1, "--rounds must be at least 1, got " + rounds);
    require(!ids.isEmpty(), "--only " + only + " matches none of " + TRIALS.keySet());
    Map<String, Samples> figures = new LinkedHashMap<>();
    for (int round = 0; round < rounds; round++) {
      for (String id : round % 2 == 0 ? ids : Lists.reverse(ids)) {
        fork(id, (name, value) -> figures.computeIfAbsent(name, any -> new Samples()).add(value));
      }
    }
    System.out.printf("JDK %s; the median, lowest and highest of %s%n", jdk.feature(), rounds);
    figures.forEach(
        (name, all) ->
            System.out.printf(
                "%-72s %8.2f %8.2f %8.2f%n", name, all.median(), all.lowest(), all.highest()));
    return 0;
  }

  private void fork(String id, BiConsumer<String, Double> samples)
      throws IOException, InterruptedException {
    List<String> flags = Forks.heapFlags("1g");
    Process process = jdk.command(flags, Fork.class, List.of(id)).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    int code = process.waitFor();
    checkState(code == 0, "the JVM of %s exited with %s\n%s", id, code, output);
    ProbeMain.parse(output, samples);
  }

  private void require(boolean condition, String message) {
    if (!condition) {
      throw new ParameterException(command.commandLine(), message);
    }
  }

  /** The entry point of one trial's JVM. */
  static final class Fork {
    private Fork() {}

    public static void main(String[] arguments) throws InterruptedException {
      Thread.currentThread().setUncaughtExceptionHandler(Main::exitWith);
      checkNotNull(TRIALS.get(arguments[0])).run(1, ProbeMain::print);
    }
  }
}
