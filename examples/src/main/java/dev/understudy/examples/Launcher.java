package dev.understudy.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.examples.bank.BankDemo;
import dev.understudy.examples.checksum.ChecksumDemo;
import dev.understudy.examples.cluster.ClusterDemo;
import dev.understudy.examples.crawl.CrawlDemo;
import dev.understudy.examples.echo.EchoDemo;
import dev.understudy.examples.http.HttpDemo;
import dev.understudy.examples.ledger.LedgerDemo;
import dev.understudy.examples.pipeline.PipelineDemo;
import dev.understudy.examples.support.Terminal;
import dev.understudy.examples.tcpecho.TcpEchoDemo;
import dev.understudy.examples.worker.WorkerDemo;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** Runs the demo that the first argument names. */
@Command(
    name = "examples/run",
    description = "Runs a demo of Understudy. Each demo has a --help of its own.",
    synopsisSubcommandLabel = "DEMO [options]",
    commandListHeading = "%nDemos:%n",
    subcommands = {
      WorkerDemo.class,
      EchoDemo.class,
      ChecksumDemo.class,
      HttpDemo.class,
      TcpEchoDemo.class,
      PipelineDemo.class,
      BankDemo.class,
      CrawlDemo.class,
      LedgerDemo.class,
      ClusterDemo.class
    })
public final class Launcher {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Shows this help.")
  boolean help;

  private Launcher() {}

  /** Exits with the demo's code, or with 2 for a bad command line. */
  public static void main(String[] arguments) {
    Terminal.install();
    System.exit(Terminal.finish(commandLine().execute(arguments)));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Launcher())
        .setExpandAtFiles(false)
        .setOut(new PrintWriter(System.out, true, UTF_8))
        .setErr(new PrintWriter(System.err, true, UTF_8))
        .setParameterExceptionHandler((problem, unused) -> explainUsage(problem))
        .setExecutionExceptionHandler(Launcher::explainFailure);
  }

  private static int explainUsage(ParameterException problem) {
    CommandLine command = problem.getCommandLine();
    PrintWriter err = command.getErr();
    if (command.getParent() == null) {
      err.println(
          problem instanceof UnmatchedArgumentException ? problem.getMessage() : "Name a demo.");
      command.usage(err);
    } else {
      err.println(problem.getMessage());
      UnmatchedArgumentException.printSuggestions(problem, err);
      err.println("See " + command.getCommandSpec().qualifiedName() + " --help");
    }
    return CommandLine.ExitCode.USAGE;
  }

  /** Trouble with a file or a port gets one line. Anything else is a bug, and keeps its stack. */
  private static int explainFailure(Exception problem, CommandLine command, ParseResult unused)
      throws Exception {
    if (!(problem instanceof IOException || problem instanceof UncheckedIOException)) {
      throw problem;
    }
    command.getErr().println(command.getCommandName() + ": " + problem.getMessage());
    return CommandLine.ExitCode.SOFTWARE;
  }
}
