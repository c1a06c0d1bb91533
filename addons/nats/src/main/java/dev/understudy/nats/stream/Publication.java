package dev.understudy.nats.stream;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.collect.Comparators;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.format.Envelope;
import io.nats.client.JetStreamApiException;
import io.nats.client.Message;
import io.nats.client.api.PublishAck;
import io.nats.client.impl.Headers;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * One message on its way into a stream. It is published again, with the same headers and so under
 * the same id, until the broker gives an answer: the broker drops the copies.
 *
 * <p>One attempt is in flight or scheduled at a time, and the plain fields pass from each to the
 * next through the future or the timer.
 */
public final class Publication {
  /** In place of a sequence number: there was no room, and the message is not stored. */
  public static final long FULL = -1;

  /** Waits for room without limit. */
  public static final long FOREVER = Long.MAX_VALUE;

  private static final Duration MIN_PATIENCE = Duration.ofSeconds(2);
  private static final Duration MAX_PATIENCE = Duration.ofSeconds(16);
  private static final long MIN_PAUSE = TimeUnit.MILLISECONDS.toNanos(2);
  private static final long MAX_PAUSE = TimeUnit.MILLISECONDS.toNanos(200);
  private static final int STORE_FAILED = 10077;
  private static final int UNAVAILABLE = 10008;
  private static final int RATE_LIMITED = 429;
  private static final int DUPLICATE_IN_PROCESS = 10158;

  private final BrokerConnection connection;
  private final String subject;
  private final @Nullable Headers headers;
  private final byte[] body;
  private final long roomWait;
  private final long started = System.nanoTime();
  private final CompletableFuture<Long> stored = new CompletableFuture<>();

  private long lastAnswer = started;
  private long pause = MIN_PAUSE;
  private Duration patience = MIN_PATIENCE;
  private volatile boolean abandoned;

  private Publication(
      BrokerConnection connection,
      String subject,
      @Nullable Headers headers,
      byte[] body,
      long roomWait) {
    this.connection = connection;
    this.subject = subject;
    this.headers = headers;
    this.body = body;
    this.roomWait = roomWait;
  }

  /** Starts publishing; {@code roomWait} is how many nanoseconds to keep trying a full stream. */
  public static Publication start(
      BrokerConnection connection,
      String subject,
      @Nullable Headers headers,
      byte[] body,
      long roomWait) {
    Publication publication = new Publication(connection, subject, headers, body, roomWait);
    BrokerConnection.despiteInterrupt(publication::attempt);
    return publication;
  }

  /** Refuses a body that, with the headers it may come to need, the server would not take. */
  public static byte[] checkSize(BrokerConnection connection, byte[] body) {
    long maxPayload = connection.client().getMaxPayload();
    checkArgument(
        body.length <= maxPayload - Envelope.HEADROOM,
        "the message is %s bytes, above the limit of %s (the server's max_payload of %s, less %s"
            + " for headers); send a reference to the data, or raise max_payload",
        body.length,
        maxPayload - Envelope.HEADROOM,
        maxPayload,
        Envelope.HEADROOM);
    return body;
  }

  /** The sequence number, {@link #FULL}, or a {@link BrokerException}. */
  public CompletableFuture<Long> stored() {
    return stored;
  }

  int size() {
    return body.length;
  }

  /** Makes no further attempt. One that is in flight may still succeed. */
  public void abandon() {
    abandoned = true;
  }

  private void attempt() {
    if (connection.isClosed()) {
      stored.completeExceptionally(connection.closedException());
    } else if (abandoned) {
      stored.completeExceptionally(connection.failure("gave up publishing to " + subject, null));
    } else if (!connection.isConnected()) {
      unanswered(null);
    } else {
      long sent = System.nanoTime();
      try {
        var unused =
            connection
                .client()
                .requestWithTimeout(subject, headers, body, patience)
                .whenComplete((answer, failure) -> answered(answer, failure, sent));
      } catch (IllegalStateException closedOrCongested) {
        unanswered(closedOrCongested);
      } catch (RuntimeException e) {
        refused(e);
      }
    }
  }

  private void answered(@Nullable Message answer, @Nullable Throwable failure, long sent) {
    if (answer == null) {
      if (System.nanoTime() - sent >= patience.toNanos() / 2) {
        // Timed out. A late answer is ignored, so a slow broker's would otherwise never be heard.
        patience = Comparators.min(patience.multipliedBy(2), MAX_PATIENCE);
      }
      unanswered(failure);
      return;
    }
    try {
      long sequence = new PublishAck(answer).getSeqno();
      if (sequence > 0) {
        stored.complete(sequence);
      } else {
        // A duplicate of an attempt that the cluster has not stored yet, and may never store.
        unanswered(null);
      }
    } catch (JetStreamApiException e) {
      if (e.getApiErrorCode() == STORE_FAILED
          && e.getErrorDescription().contains("maximum messages")) {
        full();
      } else if (e.getApiErrorCode() == UNAVAILABLE
          || e.getApiErrorCode() == DUPLICATE_IN_PROCESS
          || e.getErrorCode() == RATE_LIMITED) {
        unanswered(e);
      } else {
        refused(e);
      }
    } catch (IOException | RuntimeException e) {
      refused(e);
    }
  }

  private void full() {
    lastAnswer = System.nanoTime();
    long left = roomWait - (lastAnswer - started);
    if (left > 0) {
      retryWithin(left);
    } else {
      stored.complete(FULL);
    }
  }

  private void unanswered(@Nullable Throwable cause) {
    if (Duration.ofNanos(System.nanoTime() - lastAnswer).compareTo(connection.sendTimeout()) < 0) {
      retryWithin(MAX_PAUSE);
      return;
    }
    stored.completeExceptionally(
        connection.failure(
            String.format(
                "%s did not confirm a message to %s within %s, so it may or may not be stored; the"
                    + " broker is down or the inbox was deleted",
                connection, subject, connection.sendTimeout()),
            cause));
  }

  private void refused(Exception cause) {
    stored.completeExceptionally(
        connection.failure(
            connection + " refused a message to " + subject + ": " + cause.getMessage(), cause));
  }

  private void retryWithin(long nanos) {
    long delay = Math.min(ThreadLocalRandom.current().nextLong(pause / 2, pause), nanos);
    pause = Math.min(pause * 2, MAX_PAUSE);
    try {
      var unused = connection.timer().schedule(this::attempt, delay, TimeUnit.NANOSECONDS);
    } catch (RejectedExecutionException e) {
      stored.completeExceptionally(connection.closedException());
    }
  }
}
