package dev.understudy.console;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import com.google.common.net.InternetDomainName;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.sun.net.httpserver.HttpServer;
import dev.understudy.actor.ActorSystem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A live web page of an actor system, and the same as JSON at {@code /api/state}. It is read-only
 * and never shows a message's contents. It runs on daemon threads of its own, so it answers while
 * the system is stuck, and never keeps the JVM alive. Safe for any thread.
 */
public final class WebConsole implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(WebConsole.class);
  private static final int MAX_REQUESTS_AT_ONCE = 16;
  private static final ThreadFactory THREADS =
      new ThreadFactoryBuilder().setDaemon(true).setNameFormat("understudy-console-%d").build();

  private final ActorSystem system;
  private final HttpServer server;
  private final URI uri;
  private final Journal journal = new Journal();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final ScheduledExecutorService sampler =
      Executors.newSingleThreadScheduledExecutor(THREADS);
  private final ThreadPoolExecutor handlers =
      new ThreadPoolExecutor(
          MAX_REQUESTS_AT_ONCE,
          MAX_REQUESTS_AT_ONCE,
          5,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          THREADS);

  private WebConsole(ActorSystem system, HttpServer server, InetAddress address, Access access) {
    this.system = system;
    this.server = server;
    String host =
        InetAddresses.toUriString(
            address.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : address);
    uri = URI.create("http://" + host + ":" + server.getAddress().getPort() + "/");

    History history = new History(system);
    Report report = new Report(system, history, journal);
    handlers.allowCoreThreadTimeOut(true);
    server.setExecutor(handlers);
    server.createContext("/", new Routes(access, report));
    system.addListener(journal);
    everySecond(history::sample);
    everySecond(report::forgetStale);
    // The server's own thread is a daemon only if the thread that starts it is one.
    CompletableFuture.runAsync(server::start, sampler).join();
  }

  private void everySecond(Runnable task) {
    Future<?> unused = sampler.scheduleWithFixedDelay(task, 1, 1, TimeUnit.SECONDS);
  }

  /**
   * Starts a console on the loopback address, and logs its address.
   *
   * @param port from 1 to 65535, or 0 for any free one
   * @throws UncheckedIOException if the port cannot be bound
   */
  public static WebConsole start(ActorSystem system, int port) {
    return builder(system).port(port).start();
  }

  /** Returns a builder, for a console on another address or behind a token. */
  public static Builder builder(ActorSystem system) {
    return new Builder(checkNotNull(system, "system must not be null"));
  }

  /** Returns the page's address, with the port that was bound and without the token. */
  public URI uri() {
    return uri;
  }

  /**
   * Frees the port, cuts open requests off and stops listening to the system, which runs on. It may
   * be called more than once.
   */
  @Override
  public void close() {
    if (closed.compareAndSet(false, true)) {
      system.removeListener(journal);
      server.stop(0);
      sampler.shutdownNow();
      handlers.shutdownNow();
    }
  }

  @Override
  public String toString() {
    return "WebConsole[" + uri + "]";
  }

  /** The settings of a console. Not thread-safe. */
  public static final class Builder {
    private static final Pattern TOKEN = Pattern.compile("[!-~]{16,}");

    private final ActorSystem system;
    private final Set<String> hosts = new HashSet<>();
    private InetAddress address = InetAddress.getLoopbackAddress();
    private int port;
    private @Nullable String token;

    private Builder(ActorSystem system) {
      this.system = system;
    }

    /** Sets the port. Default: 0, which is any free one. */
    public Builder port(int port) {
      checkArgument(port >= 0 && port <= 65_535, "port must be from 0 to 65535, got %s", port);
      this.port = port;
      return this;
    }

    /**
     * Sets the address to bind. Any but a loopback address needs a {@link #token}. Default:
     * loopback.
     */
    public Builder address(InetAddress address) {
      this.address = checkNotNull(address, "address must not be null");
      return this;
    }

    /**
     * Has every request show this secret, as a bearer token or as the password that a browser asks
     * for. The console speaks plain HTTP, so the token can be read on the way. Default: none.
     *
     * @param token at least 16 printable ASCII characters, without spaces
     */
    public Builder token(String token) {
      checkArgument(
          TOKEN.matcher(checkNotNull(token, "token must not be null")).matches(),
          "the token must be at least 16 printable ASCII characters without spaces; this one has %s characters",
          token.length());
      this.token = token;
      return this;
    }

    /**
     * Accepts one more name in the {@code Host} header, such as a proxy's. Without this, only
     * {@code localhost}, loopback addresses and the address that a request arrived at are accepted.
     *
     * @param host a host name or IP address, without a port
     */
    public Builder allowHost(String host) {
      checkNotNull(host, "host must not be null");
      checkArgument(
          InetAddresses.isInetAddress(host) || InternetDomainName.isValid(host),
          "a host must be a name or an IP address, without scheme or port, got \"%s\"",
          host);
      hosts.add(host);
      return this;
    }

    /**
     * Starts the console, and logs its address.
     *
     * @throws IllegalStateException if the address is not loopback and there is no token
     * @throws UncheckedIOException if the port cannot be bound
     */
    public WebConsole start() {
      Access access = new Access(address, token, hosts);
      HttpServer server;
      try {
        server = HttpServer.create(new InetSocketAddress(address, port), 0);
      } catch (IOException e) {
        String where = HostAndPort.fromParts(InetAddresses.toAddrString(address), port).toString();
        throw new UncheckedIOException(
            "the console cannot listen on " + where + ": " + e.getMessage(), e);
      }
      WebConsole console = new WebConsole(system, server, address, access);
      log.info("The console of {} is at {}", system.name(), console.uri);
      return console;
    }
  }
}
