package dev.understudy.nats.connection;

import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.Comparators;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.blocking.Blocking;
import dev.understudy.nats.Broker;
import dev.understudy.nats.BrokerException;
import io.nats.client.AuthenticationException;
import io.nats.client.Connection;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamManagement;
import io.nats.client.Message;
import io.nats.client.Nats;
import io.nats.client.Options;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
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
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection that keeps reconnecting, and the threads that go with it. */
public final class BrokerConnection {
  private static final Logger log = LoggerFactory.getLogger(Broker.class);
  private static final Duration FLUSH_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration ELECTION_TIMEOUT = Duration.ofSeconds(30);
  private static final Duration ELECTION_POLL = Duration.ofMillis(200);

  private final Address address;
  private final Duration sendTimeout;
  private final ExceptionFactory exceptions;
  private final Denials denials = new Denials();
  private final ConnectionEvents events;
  private final Connection client;
  private final ScheduledThreadPoolExecutor timer;
  private final ExecutorService callbacks;

  private volatile boolean closed;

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
    this.events = new ConnectionEvents(address, denials);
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
        .reportNoResponders()
        // What waited there for the next connection could reach a broker with other streams.
        .reconnectBufferSize(0)
        .dataPortType(FilteredSocket.class.getName())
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
    events.setDialer(thread);
    thread.start();
    try {
      return checkNotNull(Uninterruptibles.getUninterruptibly(attempt));
    } catch (ExecutionException e) {
      // Unless it is about credentials, jnats says only "unable to connect" and tells the listener
      // why.
      Throwable cause = e.getCause();
      if (!(cause instanceof AuthenticationException) && events.lastProblem() != null) {
        cause = events.lastProblem();
      }
      throw failure("cannot connect to " + address + ": " + cause + events.lastWords(), cause);
    } finally {
      events.setDialer(null);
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

  /** Whether the send timeout has passed since this nano time. */
  public boolean hasWaitedLongEnough(long since) {
    return Duration.ofNanos(System.nanoTime() - since).compareTo(sendTimeout) >= 0;
  }

  public Denials denials() {
    return denials;
  }

  /** For the library's own short tasks. Rejects new ones once closed. */
  public ScheduledExecutorService timer() {
    return timer;
  }

  /** Runs what may wait, such as a stage chained on a future, off the connection's threads. */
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
    return failure(
        "the connection to " + address + " is closed" + (closed ? "" : events.lastWords()), cause);
  }

  /** Why a request got no answer, as far as the connection knows; otherwise the guess. */
  public String explainSilence(String guess) {
    Exception denied = denials.ofAnswers();
    if (!isConnected()) {
      return "the connection is down (" + events.lastProblem() + ")" + events.lastWords();
    }
    return denied == null ? guess : String.valueOf(denied.getMessage());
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
    long sent = System.nanoTime();
    try {
      return request.send(client.jetStreamManagement());
    } catch (JetStreamApiException e) {
      throw failure("cannot " + what + ": " + e.getMessage(), e);
    } catch (IOException | IllegalStateException e) {
      if (isClosed()) {
        throw closedException();
      }
      Exception denied =
          denials.since(
              sent, subject -> subject.startsWith("$JS.API.") && !subject.contains(".MSG.NEXT."));
      if (denied != null) {
        throw failure("cannot " + what + ": " + denied.getMessage(), denied);
      }
      throw failure(
          "cannot "
              + what
              + ": no answer from "
              + address
              + "; "
              + explainSilence("is it up, with JetStream enabled?"),
          e);
    }
  }

  /** Repeats requests, which must be safe to repeat, for as long as a cluster takes to recover. */
  public <T> T acrossElections(Supplier<T> requests) {
    long started = System.nanoTime();
    long limit = Comparators.min(sendTimeout, ELECTION_TIMEOUT).toNanos();
    while (true) {
      try {
        return requests.get();
      } catch (BrokerException e) {
        String cluster = client.getServerInfo().getCluster();
        if (cluster == null
            || cluster.isEmpty()
            || isClosed()
            || Refusal.of(e) != Refusal.TEMPORARY
            || System.nanoTime() - started >= limit) {
          throw e;
        }
      }
      try {
        Blocking.run(() -> Thread.sleep(ELECTION_POLL.toMillis()));
      } catch (InterruptedException e) {
        throw interrupted("interrupted while waiting for " + address, e);
      }
    }
  }

  /** For a {@link Request} that jnats has no fit method for. */
  public Message exchange(String subject, byte[] body) throws IOException {
    try {
      return requestAsync(subject, null, body, REQUEST_TIMEOUT).get();
    } catch (ExecutionException | CancellationException e) {
      throw new IOException(e);
    } catch (InterruptedException e) {
      throw interrupted("interrupted while waiting for " + address, e);
    }
  }

  /** Never throws. The future fails at once if the user may not publish to the subject. */
  public CompletableFuture<Message> requestAsync(
      String subject, @Nullable Headers headers, byte[] body, Duration timeout) {
    CompletableFuture<Message> answer = new CompletableFuture<>();
    BiConsumer<Message, Throwable> end =
        (message, failure) -> {
          denials.forget(answer);
          if (failure == null) {
            answer.complete(message);
          } else {
            answer.completeExceptionally(failure);
          }
        };
    denials.watch(answer, subject);
    try {
      despiteInterrupt(
          () -> {
            var unused =
                client.requestWithTimeout(subject, headers, body, timeout).whenComplete(end);
          });
    } catch (RuntimeException e) {
      denials.forget(answer);
      answer.completeExceptionally(e);
    }
    return answer;
  }

  /** Sends something that gets no confirmation. False if the connection cannot take it now. */
  public boolean sendIfPossible(Runnable send) {
    try {
      despiteInterrupt(send);
      return true;
    } catch (IllegalStateException downOrCongested) {
      log.debug("Not sent to {}: {}", address, downOrCongested.getMessage());
      return false;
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
  private static void despiteInterrupt(Runnable send) {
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
      Warnings.LOG.warn(
          "{} did not confirm the last acknowledgements; their jobs may run again", address);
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
}
