package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.probe.Effort;
import dev.understudy.benchmarks.stage.Contender;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The entry point of a probe's JVM, and the lines through which it reports. */
final class ProbeMain {
  private static final Pattern SAMPLE = Pattern.compile("(?m)^sample\t(.+)\t(\\S+)$");

  private ProbeMain() {}

  /** Takes the gauge, the contender and the effort. */
  public static void main(String[] arguments) throws Exception {
    // A failed runtime's threads would keep the JVM alive.
    Thread.currentThread().setUncaughtExceptionHandler(Main::exitWith);
    Catalogue.gauge(arguments[0])
        .probe()
        .measure(Contender.valueOf(arguments[1]), Effort.valueOf(arguments[2]), ProbeMain::print);
  }

  static void print(String figure, double value) {
    System.out.println("sample\t" + figure + "\t" + value);
  }

  static void parse(String output, BiConsumer<String, Double> samples) {
    for (Matcher line = SAMPLE.matcher(output); line.find(); ) {
      samples.accept(line.group(1), Double.valueOf(line.group(2)));
    }
  }
}
