package dev.understudy.benchmarks.durable;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.collect.Lists;
import dev.understudy.fixtures.Fork;
import dev.understudy.fixtures.PostgresServer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Runs each row in a JVM and a database of its own, round after round, and prints the medians. */
public final class Main {
  private Main() {}

  public static void main(String[] arguments) throws Exception {
    if (arguments.length > 2 || (arguments.length > 0 && !arguments[0].matches("[1-9]\\d?"))) {
      System.err.println("usage: benchmarks/durable/run [ROUNDS [PATTERN]]");
      System.exit(2);
    }
    int rounds = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 3;
    Pattern pattern = Pattern.compile(arguments.length > 1 ? arguments[1] : "");
    List<String> rows = new ArrayList<>(Row.ALL.keySet());
    rows.removeIf(row -> !pattern.matcher(row).find());
    if (!rows.isEmpty()) {
      run(rounds, rows);
    } else {
      System.err.println("no row matches; the rows are " + Row.ALL.keySet());
      System.exit(2);
    }
  }

  private static void run(int rounds, List<String> rows) throws Exception {
    Map<String, List<Double>> figures = new LinkedHashMap<>();
    try (PostgresServer server =
        PostgresServer.start(
            "shared_buffers=256MB",
            "max_wal_size=4GB",
            "shared_preload_libraries=pg_stat_statements",
            "pg_stat_statements.track=none")) {
      for (int round = 0; round < rounds; round++) {
        for (String row : round % 2 == 0 ? rows : Lists.reverse(rows)) {
          for (String line : measure(server, row)) {
            System.err.println(row + ", " + line);
            int split = line.lastIndexOf(' ');
            figures
                .computeIfAbsent(row + ", " + line.substring(0, split), name -> new ArrayList<>())
                .add(Double.valueOf(line.substring(split + 1)));
          }
        }
      }
    }
    figures.forEach(
        (name, values) ->
            System.out.printf(
                Locale.ROOT, "%-70s %,12.2f  %s%n", name, Meter.median(values), values));
  }

  private static List<String> measure(PostgresServer server, String row) throws Exception {
    String heap = row.contains("pekko") ? "1g" : "256m";
    List<String> flags =
        List.of(
            "-XX:TieredStopAtLevel=4",
            "-Dwarm=" + Meter.WARM_SECONDS,
            "-Xms" + heap,
            "-Xmx" + heap);
    String url = server.newDatabase();
    try (Fork fork = Fork.start(flags, Row.class, row, url)) {
      checkState(fork.process().waitFor() == 0, "%s failed:\n%s", row, fork.err());
      return fork.out().lines().filter(line -> line.matches(".*: [\\d.]+")).toList();
    } finally {
      String database = url.substring(url.lastIndexOf('/') + 1, url.indexOf('?'));
      Meter.execute(server.url(), "DROP DATABASE " + database + " WITH (FORCE)");
    }
  }
}
