package dev.understudy.nats;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A {@code nats-server} process with JetStream, for development and tests. It listens on a free
 * loopback port, without authentication, and ends when it is closed or this JVM shuts down; it
 * outlives a JVM that is killed outright.
 */
public final class LocalServer implements AutoCloseable {
  static final String HOW_TO_INSTALL =
      "nats-server is not installed; get it with \"sudo apt-get install nats-server\" or \"brew"
          + " install nats-server\"";

  private static final Duration PATIENCE = Duration.ofSeconds(60);
  private static final Pattern LISTENING =
      Pattern.compile(
          "client connections on 127\\.0\\.0\\.1:(\\d+).*Server is ready", Pattern.DOTALL);

  private final Process process;
  private final Thread hook;
  private int port; // written once, before start returns

  private LocalServer(Process process) {
    this.process = process;
    this.hook = new Thread(this::end, "understudy-nats-server-stop");
  }

  /** Returns whether {@code nats-server} is on the {@code PATH}, or where Debian puts it. */
  public static boolean isInstalled() {
    return executable().isPresent();
  }

  /**
   * Starts a server and waits until it is ready.
   *
   * @param directory where it keeps its data and its log; a later server there finds the same
   *     inboxes
   * @throws IOException if it is not installed or does not start
   */
  public static LocalServer start(Path directory) throws IOException, InterruptedException {
    return start(directory, -1, "");
  }

  /** A port of -1 lets the server pick a free one. */
  static LocalServer start(Path directory, int port, String configuration)
      throws IOException, InterruptedException {
    Path executable = executable().orElseThrow(() -> new IOException(HOW_TO_INSTALL));
    Path log = Files.createDirectories(directory).resolve("server.log");
    // Left to its defaults, the server would listen on every interface.
    Files.writeString(
        directory.resolve("server.conf"),
        "host: 127.0.0.1\nport: "
            + port
            + "\njetstream { store_dir: \"data\" }\n"
            + configuration
            + "\n");
    LocalServer server =
        new LocalServer(
            new ProcessBuilder(executable.toString(), "-c", "server.conf")
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start());
    try {
      Runtime.getRuntime().addShutdownHook(server.hook);
      server.port = server.awaitPort(log);
      return server;
    } catch (IOException | InterruptedException | RuntimeException e) {
      server.close();
      throw e;
    }
  }

  private int awaitPort(Path log) throws IOException, InterruptedException {
    long started = System.nanoTime();
    while (true) {
      boolean ended = process.waitFor(10, TimeUnit.MILLISECONDS);
      String text = new String(Files.readAllBytes(log), UTF_8);
      Matcher listening = LISTENING.matcher(text);
      if (!ended && listening.find()) {
        return Integer.parseInt(listening.group(1));
      }
      if (ended || System.nanoTime() - started > PATIENCE.toNanos()) {
        throw new IOException("nats-server did not start:\n" + text);
      }
    }
  }

  private static Optional<Path> executable() {
    String path = Objects.requireNonNullElse(System.getenv("PATH"), "");
    return Stream.concat(
            Splitter.on(File.pathSeparatorChar).omitEmptyStrings().splitToStream(path),
            Stream.of("/usr/sbin"))
        .flatMap(
            folder ->
                Stream.of(new File(folder, "nats-server"), new File(folder, "nats-server.exe")))
        .filter(file -> file.isFile() && file.canExecute())
        .map(file -> file.toPath().toAbsolutePath())
        .findFirst();
  }

  /** Returns the URL to give to {@link Broker#connect}. */
  public String url() {
    return "nats://127.0.0.1:" + port;
  }

  int port() {
    return port;
  }

  Process process() {
    return process;
  }

  /** Stops the server and waits for its process to end. The directory is kept. */
  @Override
  public void close() {
    end();
    try {
      Runtime.getRuntime().removeShutdownHook(hook);
    } catch (IllegalStateException shuttingDown) {
      // The hook is running, and finds the process gone.
    }
  }

  private void end() {
    process.destroy();
    try {
      if (!process.waitFor(10, TimeUnit.SECONDS)) {
        process.destroyForcibly().waitFor();
      }
    } catch (InterruptedException e) {
      process.destroyForcibly();
      Thread.currentThread().interrupt();
    }
  }
}
