package dev.understudy.durable.chaos;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command that docs/chaos.md describes. */
@Command(
    name = "addons/durable/chaos",
    showDefaultValues = true,
    sortOptions = false,
    description =
        "Runs transfers between 1,000 durable accounts while hosts, connections and the database"
            + " fail, and audits them. The exit code is not 0 after any fault.")
final class Chaos implements Callable<Integer> {
  private static final int FAULTS_SHOWN = 10;

  @Option(names = "--messages", paramLabel = "N", description = "How many to send at least.")
  long messages = 100_000;

  @Option(names = "--seed", paramLabel = "S", description = "Fixes the transfers and the trouble.")
  long seed = 1;

  @Option(names = "--sqlite", description = "Kills one JVM on a file, instead of using a server.")
  boolean sqlite;

  @Option(names = "--unfenced", description = "Breaks the hosts' fence, to see the audit fail.")
  boolean unfenced;

  @Option(names = "--help", usageHelp = true, description = "Shows this help.")
  boolean help;

  public static void main(String[] arguments) {
    System.exit(
        new CommandLine(new Chaos())
            .setErr(new PrintWriter(System.err, true, StandardCharsets.UTF_8))
            .execute(arguments));
  }

  @Override
  public Integer call() throws Exception {
    if (sqlite && unfenced) {
      System.err.println("--unfenced needs several hosts, and --sqlite has one");
      return CommandLine.ExitCode.USAGE;
    }
    Path folder = Files.createTempDirectory("understudy-chaos");
    System.out.println("Seed " + seed + "; logs are in " + folder + ", which stays after a fault");
    System.setErr(new PrintStream(folder.resolve("senders.log").toFile(), StandardCharsets.UTF_8));
    long start = System.nanoTime();
    Consumer<String> say =
        line ->
            System.out.println(
                Duration.ofNanos(System.nanoTime() - start).toSeconds() + " s: " + line);
    Outcome outcome = sqlite ? FileRun.run(seed, messages, folder, say) : onPostgres(folder, say);
    outcome.faults().stream().limit(FAULTS_SHOWN).forEach(System.out::println);
    say.accept(
        String.format(
            "%,d messages; %s; faults %,d",
            outcome.messages(), outcome.inflicted(), outcome.faults().size()));
    if (!outcome.faults().isEmpty()) {
      return 1;
    }
    MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    return 0;
  }

  private Outcome onPostgres(Path folder, Consumer<String> say) throws Exception {
    try (PostgresRun run = new PostgresRun(seed, !unfenced, folder, say)) {
      return run.run(messages);
    }
  }
}
