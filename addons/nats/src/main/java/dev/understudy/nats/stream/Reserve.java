package dev.understudy.nats.stream;

import com.google.common.math.LongMath;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.stream.InboxStreams.Part;
import io.nats.client.impl.Headers;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * Room that senders hold in the broker's store, for workers to give up when it is full. A message
 * leaves the inbox only after its dead letter is stored, so without some room a full store would
 * stay full; and a client cannot ask how much room the server has left.
 *
 * <p>The reserve is a message of zeros among the tries, of twice the size of the largest message
 * sent. Each size has a subject of its own, so that no sender replaces it with a smaller one.
 * Nothing here is confirmed: the reserve helps with draining, and no promise rests on it.
 *
 * <p>Safe for any thread; a race writes or removes the reserve twice.
 */
public final class Reserve {
  private static final long SMALLEST = 64 << 10;

  /** Well within the time after which it expires. */
  private static final long RENEWAL = TimeUnit.HOURS.toNanos(1);

  private static final long RELEASE_GAP = TimeUnit.MILLISECONDS.toNanos(100);
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  private final BrokerConnection connection;
  private final InboxStreams streams;

  private volatile long held;
  private volatile long written;
  private volatile long released = System.nanoTime() - RELEASE_GAP;

  public Reserve(BrokerConnection connection, InboxStreams streams) {
    this.connection = connection;
    this.streams = streams;
  }

  /** Call before sending a body of this size. */
  void cover(int bytes, long now) {
    long size = sizeFor(bytes);
    if ((size > held || now - written > RENEWAL) && connection.isConnected()) {
      held = size;
      written = now;
      byte[] zeros = new byte[(int) Math.min(size, connection.client().getMaxPayload())];
      connection.sendIfPossible(() -> connection.client().publish(subject(size), zeros));
    }
  }

  /** Workers may have given it up, or the streams may be new: the next send writes it again. */
  void doubt() {
    held = 0;
  }

  /**
   * For a message that the full store has refused, and whose original is removed once it is stored:
   * gives up the reserve, whoever wrote it, and tries for a short while.
   */
  public CompletableFuture<Long> spendOn(String subject, Headers headers, byte[] body) {
    release();
    return Publication.insist(connection, subject, headers, body, PATIENCE);
  }

  private void release() {
    long now = System.nanoTime();
    if (now - released < RELEASE_GAP) {
      return;
    }
    released = now;
    doubt();
    for (long size = sizeFor(connection.client().getMaxPayload()); size >= SMALLEST; size /= 2) {
      String subject = subject(size);
      connection.callBack(() -> remove(subject));
    }
  }

  /** Not by a purge, after which nats-server 2.9 would go on counting its bytes. */
  private void remove(String subject) {
    String stream = streams.stream(Part.TRIES);
    try {
      StoredMessage.last(connection, stream, subject)
          .ifPresent(
              zeros ->
                  connection.request(
                      "release " + subject,
                      js -> js.deleteMessage(stream, zeros.sequence(), false)));
    } catch (BrokerException goneOrUnreachable) {
      // The message that needed the room reports it if there is still none.
    }
  }

  private static long sizeFor(long bytes) {
    return LongMath.ceilingPowerOfTwo(Math.max(SMALLEST, 2 * bytes));
  }

  private String subject(long size) {
    return streams.subject(Part.TRIES, "reserve-" + size);
  }
}
