package dev.understudy.benchmarks.harness;

import com.google.common.base.Throwables;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;

/** The entry point of {@code benchmarks/run}. */
public final class Main {
  private static final String RELAUNCHED = "benchmarks.relaunched";

  private Main() {}

  /** Runs the benchmarks or the soak, and exits with its code. */
  public static void main(String[] arguments) {
    System.exit(commandLine().execute(arguments));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Suite()).registerConverter(Jdk.class, Main::jdk);
  }

  private static Jdk jdk(String name) {
    try {
      return isRelaunched() ? Jdk.current() : Jdk.named(name);
    } catch (IllegalArgumentException e) {
      throw new CommandLine.TypeConversionException(e.getMessage());
    }
  }

  static boolean isRelaunched() {
    return Boolean.getBoolean(RELAUNCHED);
  }

  /** Runs the same command in a new JVM, and returns its exit code. */
  static int relaunch(Jdk jdk, List<String> flags, CommandLine.Model.CommandSpec command)
      throws IOException, InterruptedException {
    return relaunch(List.of(), jdk, flags, command);
  }

  /** The same, through a launcher such as {@code taskset}. */
  static int relaunch(
      List<String> launcher, Jdk jdk, List<String> flags, CommandLine.Model.CommandSpec command)
      throws IOException, InterruptedException {
    List<String> marked = new ArrayList<>(flags);
    marked.add("-D" + RELAUNCHED + "=true");
    List<String> arguments = command.root().commandLine().getParseResult().originalArgs();
    ProcessBuilder java = jdk.command(marked, Main.class, arguments);
    java.command().addAll(0, launcher);
    Process process = java.inheritIO().start();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> end(process)));
    return process.waitFor();
  }

  private static void end(Process process) {
    process.descendants().forEach(ProcessHandle::destroy);
    process.destroy();
  }

  static void exitWith(Thread thread, Throwable failure) {
    System.err.print(thread.getName() + ": " + Throwables.getStackTraceAsString(failure));
    System.exit(1);
  }
}
