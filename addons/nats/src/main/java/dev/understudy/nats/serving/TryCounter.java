package dev.understudy.nats.serving;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.primitives.Ints;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Refusal;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Part;
import dev.understudy.nats.stream.Publication;
import dev.understudy.nats.stream.StoredMessage;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * Counts how often a message has been tried. The broker's own count will not do: it also rises for
 * a message that was handed back unstarted, or was only waiting in a JVM that another one killed,
 * and would dead-letter work that never ran.
 *
 * <p>A first delivery writes nothing, which keeps the usual path fast, so no record means one try.
 * A later one is recorded before it starts, so it counts even if it kills the JVM. A record that is
 * lost or has expired only grants more tries.
 */
public final class TryCounter {
  private final BrokerConnection connection;
  private final InboxStreams streams;

  public TryCounter(BrokerConnection connection, InboxStreams streams) {
    this.connection = connection;
    this.streams = streams;
  }

  /** How often a redelivered message was tried before. Waits for the broker. */
  public int before(Job job) {
    return StoredMessage.last(connection, streams.stream(Part.TRIES), subject(job))
        .map(StoredMessage::body)
        .map(digits -> Ints.tryParse(new String(digits, US_ASCII)))
        .orElse(1);
  }

  /** In a full store the try goes uncounted, since only running jobs can make room there. */
  public CompletableFuture<Long> record(Job job, int tries) {
    byte[] digits = Integer.toString(tries).getBytes(US_ASCII);
    return Publication.insist(connection, subject(job), null, digits, Duration.ZERO)
        .exceptionallyCompose(
            failure ->
                switch (Refusal.of(failure)) {
                  case STORE_FULL, STREAM_FULL ->
                      CompletableFuture.completedFuture(Publication.FULL);
                  case TEMPORARY, LASTING -> CompletableFuture.failedFuture(failure);
                });
  }

  private String subject(Job job) {
    return streams.subject(Part.TRIES, job.key().text());
  }
}
