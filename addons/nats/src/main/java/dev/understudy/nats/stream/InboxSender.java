package dev.understudy.nats.stream;

import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Refusal;
import dev.understudy.nats.connection.Timeouts;
import dev.understudy.nats.stream.InboxStreams.Era;
import io.nats.client.impl.Headers;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The way into an inbox. It refuses while the stream's settings could discard work, and keeps up
 * the {@link Reserve}. Safe for any thread; a race looks at the stream twice.
 */
public final class InboxSender {
  private static final long LOOK_PERIOD = TimeUnit.SECONDS.toNanos(1);

  /** A broker that is slower than this is left to the publication, which has the send's timeout. */
  private static final Duration LOOK_WAIT = Duration.ofMillis(250);

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final Reserve reserve;

  private volatile long looked = System.nanoTime();

  public InboxSender(BrokerConnection connection, InboxStreams streams) {
    this.connection = connection;
    this.streams = streams;
    this.reserve = new Reserve(connection, streams);
  }

  /** {@code roomWait} is how many nanoseconds to keep trying a full inbox. */
  public Publication send(Headers headers, byte[] body, long roomWait) {
    long now = System.nanoTime();
    if (now - looked >= LOOK_PERIOD || streams.hazard() != null) {
      looked = now;
      look();
    }
    String hazard = streams.hazard();
    if (hazard != null) {
      return Publication.refused(connection, hazard);
    }
    reserve.cover(body.length, now);
    Publication publication =
        Publication.start(connection, streams.inboxSubject(), headers, body, roomWait);
    var unused = publication.stored().whenComplete((sequence, failure) -> ended(failure));
    return publication;
  }

  private void ended(@Nullable Throwable failure) {
    if (failure != null && Refusal.of(failure) == Refusal.STORE_FULL) {
      reserve.doubt();
    }
  }

  private void look() {
    if (!connection.isConnected()) {
      return;
    }
    try {
      Timeouts.awaitEnd(CompletableFuture.runAsync(this::inspect, connection::callBack), LOOK_WAIT);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt(); // for the wait that follows the send
    }
  }

  private void inspect() {
    Era before = streams.era();
    try {
      if (!streams.inspect().created().equals(before.created())) {
        reserve.doubt();
      }
    } catch (BrokerException reportedByThePublication) {
      // What was seen last stands.
    }
  }
}
