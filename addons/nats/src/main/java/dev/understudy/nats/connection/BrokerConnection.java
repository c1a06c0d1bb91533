package dev.understudy.nats.connection;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.blocking.Blocking;
import dev.understudy.nats.BrokerException;
import io.nats.client.AuthenticationException;
import io.nats.client.Connection;
import io.nats.client.ConnectionListener;
import io.nats.client.ErrorListener;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection that keeps reconnecting, and the threads that go with it. */
public final class BrokerConnection {
  /** The whole module logs under the name of the class that users know. */
  public static final String LOGGER_NAME = "dev.understudy.nats.Broker";

  private static final Logger log = LoggerFactory.getLogger(LOGGER_NAME);
  private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(5);

  private final Address address;
  private final Duration sendTimeout;
  private final ExceptionFactory exceptions;
  private final Connection client;
  private final ScheduledThreadPoolExecutor timer;
  private final ExecutorService callbacks;

  private volatile boolean closed;

  // Written by the client's threads.
  private volatile @Nullable Throwable lastProblem;
  private volatile boolean down;
  private volatile @Nullable Thread dialer;

  /** A request to JetStream's management API. */
  public interface Request<T> {
    T send(JetStreamManagement management) throws IOException, JetStreamApiException;
  }

  /** The constructor of {@link BrokerException}, which only its own package can call. */
  public interface ExceptionFactory {
    BrokerException create(String message, @Nullable Throwable cause);
  }

  public BrokerConnection(
      Address address, Options.Builder options, Duration sendTimeout, ExceptionFactory exceptions) {
    this.address = address;
    this.sendTimeout = sendTimeout;
    this.exceptions = exceptions;
    Events events = new Events();
    options
        .servers(address.servers().stream().map(URI::toString).toArray(String[]::new))
        .connectionName("understudy")
        // The other modes hand TLS an IP address in place of the name that has to be checked.
        .hostnameResolveMode(Options.HostnameResolveMode.HappyEyeballs)
        // Credentials go only to servers that the user has named and Address has checked.
        .ignoreDiscoveredServers()
        .connectionTimeout(Duration.ofSeconds(5))
        .maxReconnects(-1)
        .reconnectWait(Duration.ofMillis(250))
        .pingInterval(Duration.ofSeconds(5))
        .maxPingsOut(3)
        // jnats notices that a request has timed out only this often.
        .requestCleanupInterval(Duration.ofMillis(500))
        .dontForceFlushOnRequest()
        .errorListener(events)
        .connectionListener(events);
    this.client = connect(options.build());
    this.timer = new ScheduledThreadPoolExecutor(1, threads("timer"));
    this.timer.setRemoveOnCancelPolicy(true);
    this.callbacks = Executors.newCachedThreadPool(threads("callback"));
  }

  private Connection connect(Options options) {
    FutureTask<Connection> attempt = new FutureTask<>(() -> Nats.connect(options));
    Thread thread = threads("connect").newThread(attempt);
    dialer = thread;
    thread.start();
    try {
      return checkNotNull(Uninterruptibles.getUninterruptibly(attempt));
    } catch (ExecutionException e) {
      // Unless it is about credentials, jnats says only "unable to connect" and tells the listener
      // why.
      Throwable cause = e.getCause();
      if (!(cause instanceof AuthenticationException) && lastProblem != null) {
        cause = lastProblem;
      }
      throw failure("cannot connect to " + address + ": " + cause, cause);
    } finally {
      dialer = null;
    }
  }

  public static ThreadFactory threads(String job) {
    return new ThreadFactoryBuilder()
        .setNameFormat("understudy-nats-" + job + "-%d")
        .setDaemon(true)
        .build();
  }

  public Connection client() {
    return client;
  }

  public Duration sendTimeout() {
    return sendTimeout;
  }

  /** For the library's own short tasks. Rejects new ones once closed. */
  public ScheduledExecutorService timer() {
    return timer;
  }

  /** Runs a user's code, such as a stage chained on a future, off the connection's threads. */
  public void callBack(Runnable task) {
    try {
      callbacks.execute(task);
    } catch (RejectedExecutionException closed) {
      task.run();
    }
  }

  public boolean isConnected() {
    return client.getStatus() == Connection.Status.CONNECTED;
  }

  public long reconnects() {
    return client.getStatistics().getReconnects();
  }

  public boolean isClosed() {
    return closed || client.getStatus() == Connection.Status.CLOSED;
  }

  public BrokerException failure(String message, @Nullable Throwable cause) {
    return exceptions.create(message, cause);
  }

  /** For methods that, like a local {@code tell}, leave the interrupt flag set. */
  public BrokerException interrupted(String message, InterruptedException cause) {
    Thread.currentThread().interrupt();
    return failure(message, cause);
  }

  public BrokerException closedException() {
    return closedException(null);
  }

  public BrokerException closedException(@Nullable Throwable cause) {
    String error = closed ? null : client.getLastError();
    return failure(
        "the connection to "
            + address
            + " is closed"
            + (error == null || error.isEmpty() ? "" : "; the server last said: " + error),
        cause);
  }

  /** Waits for the future, and throws its failure as a {@link BrokerException} with this stack. */
  public <T> T await(CompletableFuture<T> future) throws InterruptedException {
    Timeouts.awaitEnd(future, Timeouts.FOREVER);
    try {
      return future.get();
    } catch (ExecutionException e) {
      Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
      throw failure(String.valueOf(cause.getMessage()), cause);
    }
  }

  /** Sends a request and waits for its answer. {@code what} completes "cannot ...". */
  public <T> T request(String what, Request<T> request) {
    return Blocking.call(() -> send(what, request));
  }

  private <T> T send(String what, Request<T> request) {
    try {
      return request.send(client.jetStreamManagement());
    } catch (JetStreamApiException e) {
      throw failure("cannot " + what + ": " + e.getMessage(), e);
    } catch (IOException | IllegalStateException e) {
      if (isClosed()) {
        throw closedException();
      }
      throw failure(
          "cannot " + what + ": no answer from " + address + "; is it up, with JetStream enabled?",
          e);
    }
  }

  /** As {@link #request}, but empty if the server answers with the given "not found" code. */
  public <T> Optional<T> find(String what, int notFound, Request<T> request) {
    try {
      return Optional.of(request(what, request));
    } catch (BrokerException e) {
      if (hasCode(e, notFound)) {
        return Optional.empty();
      }
      throw e;
    }
  }

  public static boolean hasCode(BrokerException failure, int code) {
    return failure.getCause() instanceof JetStreamApiException e && e.getApiErrorCode() == code;
  }

  /** jnats drops what an interrupted thread sends, and a handler may have left the flag set. */
  public static void despiteInterrupt(Runnable send) {
    boolean interrupted = Thread.interrupted();
    try {
      send.run();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /**
   * Waits until the server has read everything sent so far, if it can be reached. One at a time,
   * since jnats takes several unanswered pings for a dead connection.
   */
  public synchronized void flush() throws InterruptedException {
    try {
      if (isConnected()) {
        client.flush(FLUSH_TIMEOUT);
      }
    } catch (TimeoutException e) {
      log.warn("{} did not confirm the last acknowledgements; their jobs may run again", address);
    }
  }

  public void close() {
    boolean interrupted = Thread.interrupted();
    try {
      try {
        flush();
      } finally {
        closed = true;
        client.close();
      }
    } catch (InterruptedException e) {
      interrupted = true;
    } finally {
      // Retries that are already scheduled still run, find this closed and fail their sends.
      timer.shutdown();
      callbacks.shutdown();
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  public String toString() {
    return address.toString();
  }

  /** Logs each outage once, however many attempts it takes to end it. */
  private final class Events implements ErrorListener, ConnectionListener {
    private volatile boolean everConnected;

    @Override
    public void errorOccurred(Connection source, String error) {
      log.warn("{} reported: {}", address, error);
      Thread waiting = dialer;
      if (waiting != null) {
        // Turned away at the first connect, jnats would still sit out its whole timeout.
        waiting.interrupt();
      }
    }

    @Override
    public void exceptionOccurred(Connection source, Exception exception) {
      lastProblem =
          exception instanceof ExecutionException && exception.getCause() != null
              ? exception.getCause()
              : exception;
      log.debug("Connection to {}: {}", address, exception.toString());
    }

    @Override
    @SuppressWarnings("deprecation") // the one method that the interface requires
    public void connectionEvent(Connection source, ConnectionListener.Events event) {
      if (event == ConnectionListener.Events.CONNECTED) {
        everConnected = true;
      } else if (event == ConnectionListener.Events.DISCONNECTED && everConnected && !down) {
        down = true;
        log.warn(
            "Lost the connection to {}; reconnecting. Cause: {}",
            address,
            String.valueOf(lastProblem));
      } else if (event == ConnectionListener.Events.RECONNECTED) {
        down = false;
        log.info("Reconnected to {}", address);
      }
    }
  }
}
