package dev.understudy.nats;

import static dev.understudy.fixtures.Rig.until;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.understudy.actor.ActorSystem;
import dev.understudy.fixtures.Rig;
import dev.understudy.nats.connection.Address;
import dev.understudy.nats.connection.BrokerConnection;
import io.nats.client.Options;
import io.nats.client.api.ConsumerConfiguration;
import io.nats.client.api.StreamConfiguration;
import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.slf4j.LoggerFactory;

/** A real server for each test, and everything that the test opens on it, closed in reverse. */
final class Testbed implements BeforeEachCallback, AfterEachCallback {
  static final Duration LONG = Duration.ofSeconds(90);

  private static final AtomicBoolean announced = new AtomicBoolean();

  private final Deque<AutoCloseable> opened = new ArrayDeque<>();
  private Path directory;
  private LocalServer server;
  private Broker broker;
  private final Rig rig = new Rig();

  @Override
  public void beforeEach(ExtensionContext context) throws Exception {
    if (!LocalServer.isInstalled() && !"true".equals(System.getenv("CI"))) {
      if (!announced.getAndSet(true)) {
        // Past System.err, which the build sends to a file.
        new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8)
            .println("Skipping the tests that need a broker: " + LocalServer.HOW_TO_INSTALL);
      }
      assumeTrue(false, LocalServer.HOW_TO_INSTALL);
    }

    directory = Files.createTempDirectory("understudy-nats");
    own(() -> MoreFiles.deleteRecursively(directory, RecursiveDeleteOption.ALLOW_INSECURE));
    server = LocalServer.start(directory);
    own(() -> server.close());
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    try {
      rig.afterEach(context);
    } finally {
      closeAll();
    }
  }

  private void closeAll() throws Exception {
    if (!opened.isEmpty()) {
      try {
        opened.pop().close();
      } finally {
        closeAll();
      }
    }
  }

  <T extends AutoCloseable> T own(T resource) {
    opened.push(resource);
    return resource;
  }

  LocalServer server() {
    return server;
  }

  Path directory() {
    return directory;
  }

  /** Stops the server if it runs, and starts one on the same port and data. */
  void restart(String configuration) throws Exception {
    server.close();
    server = LocalServer.start(directory, server.port(), configuration);
  }

  void killServer() throws InterruptedException {
    server.process().destroyForcibly().waitFor();
  }

  Broker connect() {
    return own(Broker.connect(server.url()));
  }

  /** A bare connection, to see and to write what the public API would not. */
  BrokerConnection connection() {
    BrokerConnection connection =
        new BrokerConnection(
            Address.parse(server.url()), Options.builder(), LONG, BrokerException::new);
    own(connection::close);
    return connection;
  }

  /** Replaces the server with one that has nothing stored. */
  void restartEmpty() throws Exception {
    killServer();
    MoreFiles.deleteRecursively(directory.resolve("data"), RecursiveDeleteOption.ALLOW_INSECURE);
    restart("");
  }

  /** Publishes as a client in another language can, and waits until the server has answered. */
  void publishRaw(String subject, byte[] headers, byte[] body) throws IOException {
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), server.port())) {
      String command =
          headers.length == 0
              ? "PUB " + subject + " answer " + body.length
              : "HPUB "
                  + subject
                  + " answer "
                  + headers.length
                  + " "
                  + (headers.length + body.length);
      OutputStream out = socket.getOutputStream();
      out.write("CONNECT {\"headers\":true,\"verbose\":false}\r\nSUB answer 1\r\n".getBytes(UTF_8));
      out.write((command + "\r\n").getBytes(UTF_8));
      out.write(headers);
      out.write(body);
      out.write("\r\n".getBytes(UTF_8));
      String answer =
          new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8))
              .lines()
              .filter(line -> line.startsWith("{") || line.startsWith("-ERR"))
              .findFirst()
              .orElseThrow();
      assertTrue(answer.startsWith("{") && !answer.contains("\"error\""), answer);
    }
  }

  void changeStream(String stream, UnaryOperator<StreamConfiguration.Builder> change) {
    connection()
        .request(
            "change " + stream,
            js ->
                js.updateStream(
                    change
                        .apply(
                            StreamConfiguration.builder(
                                js.getStreamInfo(stream).getConfiguration()))
                        .build()));
  }

  /** Changes the consumer of the inbox "jobs". */
  void changeWorkers(UnaryOperator<ConsumerConfiguration.Builder> change) {
    String stream = "understudy-inbox-jobs";
    connection()
        .request(
            "change the workers",
            js ->
                js.addOrUpdateConsumer(
                    stream,
                    change
                        .apply(
                            ConsumerConfiguration.builder(
                                js.getConsumerInfo(stream, "workers").getConsumerConfiguration()))
                        .build()));
  }

  /** What the module logs from now on, in every test that is running. */
  List<String> captureLog() {
    List<String> lines = new CopyOnWriteArrayList<>();
    AppenderBase<ILoggingEvent> appender =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent event) {
            lines.add(event.getFormattedMessage());
          }
        };
    // Another test may be in the middle of setting up the logging.
    until(() -> LoggerFactory.getILoggerFactory() instanceof LoggerContext);
    var logger = (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Broker.class);
    appender.start();
    logger.setLevel(Level.TRACE);
    logger.addAppender(appender);
    own(
        () -> {
          logger.detachAppender(appender);
          logger.setLevel(null);
        });
    return lines;
  }

  <M> Inbox<M> inbox(InboxSpec<M> spec) {
    if (broker == null) {
      broker = connect();
    }
    return broker.inbox(spec);
  }

  ActorSystem system() {
    return rig.system();
  }

  ActorSystem newSystem(int threads) {
    return rig.build(builder -> builder.threads(threads));
  }

  /**
   * An inbox of strings named "jobs" that retries without a pause. Its acknowledgement wait is
   * short because nats-server 2.9 now and then sits on a returned message for that long.
   */
  static InboxSpec<String> jobs() {
    return InboxSpec.of("jobs", Codec.string())
        .withBackoff(Duration.ZERO, Duration.ZERO)
        .withAckWait(Duration.ofSeconds(5));
  }

  static List<String> numbers(int count) {
    return IntStream.range(0, count).mapToObj(Integer::toString).toList();
  }

  static void awaitEmpty(Inbox<?> inbox) {
    until(() -> inbox.size() == 0);
  }

  static <T> Future<T> inBackground(Callable<T> task) {
    FutureTask<T> future = new FutureTask<>(task);
    BrokerConnection.threads("test").newThread(future).start();
    return future;
  }

  static void signal(Process process, String signal) throws Exception {
    String command = "kill -" + signal + " " + process.pid();
    assertEquals(0, new ProcessBuilder("sh", "-c", command).start().waitFor());
  }

  static void assertMentions(Throwable failure, String text) {
    assertTrue(failure.getMessage().contains(text), failure.getMessage());
  }

  static <T extends Throwable> T failureOf(Future<?> future, Class<T> type) {
    return assertInstanceOf(type, assertThrows(ExecutionException.class, future::get).getCause());
  }
}
