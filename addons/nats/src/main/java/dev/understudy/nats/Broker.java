package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.blocking.Blocking;
import dev.understudy.nats.connection.Address;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.connection.Tls;
import dev.understudy.nats.stream.InboxStreams;
import io.nats.client.Nats;
import io.nats.client.Options;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;

/**
 * A connection to NATS JetStream, from which inboxes are opened. One is enough for a JVM. Safe for
 * any thread.
 *
 * <p>Once connected it reconnects without limit, unless a server rejects its credentials twice in a
 * row. It talks only to the servers in its URL. It keeps the JVM alive until it is closed.
 */
public final class Broker implements AutoCloseable {
  private final BrokerConnection connection;
  private final Set<Serving> servings = ConcurrentHashMap.newKeySet();

  private Broker(BrokerConnection connection) {
    this.connection = connection;
  }

  /** Connects with the defaults; see {@link #builder} and {@link Builder#connect}. */
  public static Broker connect(String url) {
    return builder(url).connect();
  }

  /**
   * Starts to describe a connection.
   *
   * @param url {@code nats://host:port} or {@code tls://host:port}, several separated by commas.
   *     {@code user:password@} or {@code token@} may come before the host, and is never logged.
   */
  public static Builder builder(String url) {
    return new Builder(Address.parse(url));
  }

  /**
   * Opens an inbox, and creates it if no JVM has yet. Waits for the broker. Keep the result and
   * share it: each one that is asked has a thread of its own until the broker is closed.
   *
   * @throws IllegalStateException if the inbox exists with settings that contradict the spec, or
   *     the server is too old for its replicas
   * @throws BrokerException if the broker refuses or does not answer
   */
  public <M> Inbox<M> inbox(InboxSpec<M> spec) {
    checkNotNull(spec, "spec must not be null");
    InboxStreams streams =
        connection.acrossElections(() -> new InboxStreams(connection, spec.streams()));
    return new Inbox<>(connection, spec, streams, this::adopt);
  }

  private void adopt(Serving serving) {
    servings.add(serving);
    var unused = serving.termination().whenComplete((exit, failure) -> servings.remove(serving));
  }

  /**
   * Closes every {@link Serving} of this connection, which finishes their running jobs, and then
   * disconnects. Open asks, maps and sends fail; what the inboxes have accepted stays in them. May
   * be called twice.
   */
  @Override
  public void close() {
    servings.forEach(Serving::stop);
    servings.forEach(Serving::close);
    connection.close();
  }

  /** Returns the servers' addresses, without credentials. */
  @Override
  public String toString() {
    return "Broker[" + connection + "]";
  }

  /**
   * The settings of a connection. A server that is not on loopback needs TLS and credentials,
   * unless they are waived here. With TLS, the certificate must always match the host name in the
   * URL. The last credentials given are the ones used.
   */
  public static final class Builder {
    private final Address address;
    private @Nullable Consumer<Options.Builder> credentials;
    private @Nullable SSLContext tls;
    private boolean allowPlaintext;
    private boolean allowAnonymous;
    private Duration sendTimeout = Duration.ofMinutes(1);

    private Builder(Address address) {
      this.address = address;
      String userInfo = address.userInfo();
      if (userInfo != null) {
        int colon = userInfo.indexOf(':');
        if (colon < 0) {
          token(userInfo);
        } else {
          password(userInfo.substring(0, colon), userInfo.substring(colon + 1));
        }
      }
    }

    /** Signs in with a user name and a password. */
    public Builder password(String user, String password) {
      checkGiven(user, "user");
      checkGiven(password, "password");
      credentials = options -> options.userInfo(user.toCharArray(), password.toCharArray());
      return this;
    }

    /** Signs in with a token. */
    public Builder token(String token) {
      checkGiven(token, "token");
      credentials = options -> options.token(token.toCharArray());
      return this;
    }

    /** Signs in with a NATS {@code .creds} file, which is read again at each reconnect. */
    public Builder credentialsFile(Path file) {
      checkNotNull(file, "file must not be null");
      checkArgument(
          Files.isRegularFile(file) && Files.isReadable(file),
          "cannot read the credentials file %s",
          file);
      credentials = options -> options.authHandler(Nats.credentials(file.toString()));
      return this;
    }

    /** Uses TLS, and trusts only the certificates in a PEM file instead of the JVM's. */
    public Builder trust(Path pem) {
      return tls(Tls.trusting(checkNotNull(pem, "pem must not be null")));
    }

    /** Uses TLS with this context, for example to present a client certificate. */
    public Builder tls(SSLContext context) {
      tls = checkNotNull(context, "context must not be null");
      return this;
    }

    /** Allows a server that is not on loopback to be reached without TLS. */
    public Builder allowPlaintext() {
      allowPlaintext = true;
      return this;
    }

    /**
     * Allows a server that is not on loopback to be reached without a password, token or
     * credentials file. A client that signs in with its certificate alone needs this.
     */
    public Builder allowAnonymous() {
      allowAnonymous = true;
      return this;
    }

    /**
     * Sets how long a send keeps trying while the broker gives no answer. Default 1 minute; the
     * attempt then in flight is still awaited. The broker recognises a repeat for 2 minutes; after
     * that a send can be stored twice.
     */
    public Builder sendTimeout(Duration timeout) {
      checkArgument(
          Timeouts.nanos(timeout, "the send timeout") > 0,
          "the send timeout must be above zero, got %s",
          timeout);
      sendTimeout = timeout;
      return this;
    }

    /**
     * Connects, trying each server once.
     *
     * @throws IllegalArgumentException if a server that is not on loopback lacks TLS or credentials
     * @throws BrokerException if no server can be reached, proves its name and accepts the
     *     credentials
     */
    public Broker connect() {
      Options.Builder options = checkedOptions();
      return Blocking.call(
          () ->
              new Broker(
                  new BrokerConnection(address, options, sendTimeout, BrokerException::new)));
    }

    /** Opens no connection. */
    Options.Builder checkedOptions() {
      boolean secure = tls != null || address.asksForTls();
      address.checkProtected(secure || allowPlaintext, credentials != null || allowAnonymous);
      Options.Builder options = Options.builder();
      if (secure) {
        try {
          options.sslContext(Tls.checkingNames(tls));
        } catch (GeneralSecurityException e) {
          throw new BrokerException("the JVM has no default TLS context: " + e, e);
        }
      }
      if (credentials != null) {
        credentials.accept(options);
      }
      return options;
    }

    private static void checkGiven(String value, String what) {
      checkArgument(value != null && !value.isEmpty(), "the %s must not be null or empty", what);
    }
  }
}
