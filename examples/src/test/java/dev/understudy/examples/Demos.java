package dev.understudy.examples;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.net.InetAddresses;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.Rig;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Starts demos as a user does, each in a JVM of its own. */
final class Demos {
  /** The repository's root. Maven runs the tests in the module's directory. */
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  /** Where the demos listen by default. */
  static final InetAddress HOST = InetAddresses.forString("127.0.0.1");

  private static final Pattern LEDGER =
      Pattern.compile(
          "ledger: sent (\\d+) = handled (\\d+) \\+ failed (\\d+) \\+ dead-lettered (\\d+) \\(balanced\\)");

  record Counts(long sent, long handled, long failed, long deadLettered) {}

  private Demos() {}

  /** Starts a demo whose default charset is ASCII, as under LANG=C. */
  static Fork start(String... arguments) throws IOException {
    return Fork.start(List.of("-Dfile.encoding=US-ASCII"), Launcher.class, arguments);
  }

  /** Returns the command line of a demo, for a test that needs its pipes or its environment. */
  static ProcessBuilder command(String... arguments) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    ProcessBuilder builder =
        new ProcessBuilder(
            java,
            "-XX:TieredStopAtLevel=1",
            "-cp",
            System.getProperty("java.class.path"),
            Launcher.class.getName());
    builder.command().addAll(List.of(arguments));
    return builder;
  }

  /** Sends SIGTERM, which the JVM treats as it does Ctrl-C. */
  static void terminate(Fork demo) {
    demo.process().toHandle().destroy();
  }

  /** Waits for the pattern on standard error, and returns its first group as a number. */
  static int awaitNumber(Fork demo, String pattern) {
    Pattern compiled = Pattern.compile(pattern);
    Rig.until(() -> compiled.matcher(demo.err()).find() || !demo.process().isAlive());
    return Integer.parseInt(find(compiled, demo.err()).group(1));
  }

  static Matcher find(Pattern pattern, String text) {
    Matcher matcher = pattern.matcher(text);
    assertTrue(matcher.find(), () -> "no " + pattern + " in:\n" + text);
    return matcher;
  }

  /** Reads the ledger that the demo printed, and checks its sum. */
  static Counts ledger(Fork demo) {
    Matcher line = find(LEDGER, demo.out());
    long[] numbers =
        IntStream.rangeClosed(1, 4).mapToLong(group -> Long.parseLong(line.group(group))).toArray();
    assertEquals(numbers[0], numbers[1] + numbers[2] + numbers[3]);
    return new Counts(numbers[0], numbers[1], numbers[2], numbers[3]);
  }

  static void assertContains(String text, String part) {
    assertTrue(text.contains(part), () -> "no \"" + part + "\" in:\n" + text);
  }
}
