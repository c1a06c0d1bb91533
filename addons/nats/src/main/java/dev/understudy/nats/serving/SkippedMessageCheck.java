package dev.understudy.nats.serving;

import dev.understudy.nats.Broker;
import dev.understudy.nats.BrokerException;
import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.connection.Warnings;
import dev.understudy.nats.stream.InboxStreams;
import dev.understudy.nats.stream.InboxStreams.Part;
import io.nats.client.api.ConsumerInfo;
import io.nats.client.api.StreamState;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds messages that the inbox holds but its consumer has passed, and has them delivered.
 *
 * <p>A broker saves a stream and its consumer separately, so after a crash they can disagree.
 * Acknowledged messages come back and take up room for ever; or the stream counts from an earlier
 * number, and the consumer skips the new messages. A new consumer starts from the first message.
 * That also repeats the jobs that are running in other JVMs, which the promise allows.
 *
 * <p>Confined to a puller's thread.
 */
final class SkippedMessageCheck {
  private static final Logger log = LoggerFactory.getLogger(Broker.class);
  private static final long MAX_PERIOD = TimeUnit.SECONDS.toNanos(30);

  private final BrokerConnection connection;
  private final InboxStreams streams;
  private final String stream;

  private long lastCheck = System.nanoTime();
  private @Nullable ConsumerInfo earlier;

  SkippedMessageCheck(BrokerConnection connection, InboxStreams streams) {
    this.connection = connection;
    this.streams = streams;
    this.stream = streams.stream(Part.INBOX);
  }

  /** Waits for the broker if a check is due. */
  void checkIfDue() {
    if (System.nanoTime() - lastCheck < Math.min(streams.ackWait().toNanos(), MAX_PERIOD)) {
      return;
    }
    try {
      check();
    } catch (BrokerException | IllegalStateException e) {
      log.debug("The next check will have to do: {}", e.getMessage());
    }
    lastCheck = System.nanoTime();
  }

  private void check() {
    ConsumerInfo before = earlier;
    ConsumerInfo now =
        connection.request(
            "check " + stream, js -> js.getConsumerInfo(stream, InboxStreams.WORKERS));
    earlier = now;
    if (before == null || !before.getCreationTime().equals(now.getCreationTime())) {
      return;
    }
    // A message is removed a moment after its acknowledgement, so one look would prove nothing.
    StreamState state = streams.state(Part.INBOX);
    if (hasPassed(before, state) && hasPassed(now, state)) {
      Warnings.LOG.warn(
          "Inbox \"{}\" holds messages that the broker no longer delivers, as happens after its"
              + " crash; starting its deliveries afresh, so some jobs may run again",
          streams.name());
      streams.renewWorkers(now.getConsumerConfiguration());
    }
  }

  private static boolean hasPassed(ConsumerInfo consumer, StreamState stream) {
    long delivered = consumer.getDelivered().getStreamSequence();
    long settled =
        consumer.getNumAckPending() == 0 ? delivered : consumer.getAckFloor().getStreamSequence();
    return delivered > stream.getLastSequence()
        || (stream.getMsgCount() > 0 && stream.getFirstSequence() <= settled);
  }
}
