package dev.understudy.nats.connection;

import dev.understudy.nats.Broker;
import io.nats.client.Connection;
import io.nats.client.ConnectionListener;
import io.nats.client.ErrorListener;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Hears what jnats reports, on its threads, and remembers why the connection is down. Logs each
 * outage once, however many attempts it takes to end it.
 */
final class ConnectionEvents implements ErrorListener, ConnectionListener {
  private static final Logger log = LoggerFactory.getLogger(Broker.class);

  private final Address address;
  private final Denials denials;
  private final Warnings warnings = new Warnings();

  private volatile @Nullable Throwable lastProblem;
  private volatile @Nullable String lastError;
  private volatile @Nullable Thread dialer;
  private volatile boolean everConnected;
  private volatile boolean down;

  ConnectionEvents(Address address, Denials denials) {
    this.address = address;
    this.denials = denials;
  }

  /** The thread that makes the first connection, or null once it has ended. */
  void setDialer(@Nullable Thread thread) {
    dialer = thread;
  }

  @Nullable Throwable lastProblem() {
    return lastProblem;
  }

  /** A clause to append to a message, or nothing. */
  String lastWords() {
    String error = lastError;
    return error == null ? "" : "; the server last said: " + error;
  }

  @Override
  public void errorOccurred(Connection source, String error) {
    lastError = error;
    denials.hear(error);
    warnings.warn(() -> address + " reported: " + error);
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
  public void connectionEvent(Connection source, Events event) {
    if (event == Events.CONNECTED) {
      everConnected = true;
    } else if (event == Events.DISCONNECTED && everConnected && !down) {
      down = true;
      denials.disconnected();
      Warnings.LOG.warn(
          "Lost the connection to {}; reconnecting. Cause: {}",
          address,
          String.valueOf(lastProblem));
    } else if (event == Events.RECONNECTED) {
      down = false;
      lastError = null;
      log.info("Reconnected to {}", address);
    }
  }
}
