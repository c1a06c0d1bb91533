package dev.understudy.nats.stream;

import static com.google.common.base.Preconditions.checkArgument;

import com.google.common.base.Throwables;
import com.google.common.collect.Comparators;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Refusal;
import dev.understudy.nats.format.Envelope;
import io.nats.client.JetStreamApiException;
import io.nats.client.JetStreamStatusException;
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
  private static final String STORE_IS_FULL =
      "; the storage of the server or the account is full: serve the inboxes, discard dead letters"
          + " or raise the limit";

  private final BrokerConnection connection;
  private final String subject;
  private final @Nullable Headers headers;
  private final byte[] body;
  private final long roomWait;
  private final boolean insists;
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
      long roomWait,
      boolean insists) {
    this.insists = insists;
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
    Publication publication = new Publication(connection, subject, headers, body, roomWait, false);
    publication.attempt();
    return publication;
  }

  /**
   * As {@link #start}, but waits for room in a full store too, and where there is none in time it
   * fails with the server's reason.
   */
  public static CompletableFuture<Long> insist(
      BrokerConnection connection,
      String subject,
      @Nullable Headers headers,
      byte[] body,
      Duration roomWait) {
    Publication publication =
        new Publication(connection, subject, headers, body, roomWait.toNanos(), true);
    publication.attempt();
    return publication.stored;
  }

  /** One that has failed without being sent. */
  static Publication refused(BrokerConnection connection, String why) {
    Publication publication = new Publication(connection, "", null, new byte[0], 0, false);
    publication.stored.completeExceptionally(connection.failure(why, null));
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
      var unused =
          connection
              .requestAsync(subject, headers, body, patience)
              .whenComplete((answer, failure) -> answered(answer, failure, sent));
    }
  }

  private void answered(@Nullable Message answer, @Nullable Throwable failure, long sent) {
    if (failure != null || answer == null) {
      if (System.nanoTime() - sent >= patience.toNanos() / 2) {
        // Timed out. A late answer is ignored, so a slow broker's would otherwise never be heard.
        patience = Comparators.min(patience.multipliedBy(2), MAX_PATIENCE);
      }
      if (failure != null && Refusal.of(failure) == Refusal.LASTING) {
        fail(failure, "");
      } else {
        unanswered(failure);
      }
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
      switch (Refusal.of(e)) {
        case TEMPORARY -> unanswered(e);
        case STREAM_FULL -> full(e, "");
        case STORE_FULL -> {
          if (insists) {
            full(e, STORE_IS_FULL);
          } else {
            fail(e, STORE_IS_FULL);
          }
        }
        case LASTING -> fail(e, "");
      }
    } catch (IOException | RuntimeException e) {
      fail(e, "");
    }
  }

  private void full(JetStreamApiException cause, String advice) {
    lastAnswer = System.nanoTime();
    long left = roomWait - (lastAnswer - started);
    if (left > 0) {
      retryWithin(left);
    } else if (insists) {
      fail(cause, advice);
    } else {
      stored.complete(FULL);
    }
  }

  private void unanswered(@Nullable Throwable cause) {
    if (!connection.hasWaitedLongEnough(lastAnswer)) {
      retryWithin(MAX_PAUSE);
      return;
    }
    String guess =
        cause instanceof JetStreamApiException
            ? "it last said: " + cause.getMessage()
            : cause != null && Throwables.getRootCause(cause) instanceof JetStreamStatusException
                ? "no stream takes that subject: the inbox was deleted, or has no leader"
                : "the broker is frozen or overloaded";
    stored.completeExceptionally(
        connection.failure(
            String.format(
                "%s did not confirm a message to %s within %s, so it may or may not be stored; %s",
                connection, subject, connection.sendTimeout(), connection.explainSilence(guess)),
            cause));
  }

  private void fail(Throwable cause, String advice) {
    stored.completeExceptionally(
        connection.failure(
            connection + " refused a message to " + subject + ": " + cause.getMessage() + advice,
            cause));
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
