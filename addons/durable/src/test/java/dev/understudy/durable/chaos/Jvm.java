package dev.understudy.durable.chaos;

import static com.google.common.base.Preconditions.checkState;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A child process with this class path. It ends when its input does, or else when closed. */
final class Jvm implements AutoCloseable {
  private final Process process;

  /** A frozen process cannot notice that its parent has gone. */
  private final Thread hook = new Thread(this::kill);

  Jvm(Path log, Class<?> main, Object... arguments) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Xmx256m",
            "-Djava.io.tmpdir=" + log.getParent(), // for what a killed JVM leaves behind
            "-cp",
            System.getProperty("java.class.path"),
            main.getName());
    List.of(arguments).forEach(argument -> builder.command().add(argument.toString()));
    process = builder.redirectError(ProcessBuilder.Redirect.appendTo(log.toFile())).start();
    Runtime.getRuntime().addShutdownHook(hook);
  }

  BufferedReader output() {
    return process.inputReader(UTF_8);
  }

  boolean isAlive() {
    return process.isAlive();
  }

  /** Sends SIGKILL. What it has written can still be read. */
  void kill() {
    process.toHandle().destroyForcibly();
    process.onExit().join();
  }

  void signal(String name) throws IOException, InterruptedException {
    Process kill = new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid()).start();
    checkState(kill.waitFor() == 0, "cannot send SIG%s to process %s", name, process.pid());
  }

  /** Ends its input, and returns whether it then exits in good order. */
  boolean finish() throws IOException, InterruptedException {
    process.getOutputStream().close();
    return process.waitFor(2, TimeUnit.MINUTES) && process.exitValue() == 0;
  }

  @Override
  public void close() {
    kill();
    process.destroyForcibly();
    Runtime.getRuntime().removeShutdownHook(hook);
  }
}
