package dev.understudy.nats;

import io.nats.client.Message;
import java.time.Duration;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a receiver tells the broker about a message. */
final class Acknowledgement {
  private static final Logger log = LoggerFactory.getLogger(BrokerConnection.LOGGER_NAME);

  /** Remove it. */
  static final Acknowledgement DONE = new Acknowledgement(Message::ack);

  /** Deliver it again now. */
  static final Acknowledgement RETURNED = new Acknowledgement(Message::nak);

  /** Keep waiting. */
  static final Acknowledgement WORKING = new Acknowledgement(Message::inProgress);

  private final Consumer<Message> signal;

  private Acknowledgement(Consumer<Message> signal) {
    this.signal = signal;
  }

  static Acknowledgement retryAfter(Duration delay) {
    return new Acknowledgement(message -> message.nakWithDelay(delay));
  }

  /**
   * An acknowledgement that is lost costs a second delivery at worst, so none is confirmed or
   * repeated.
   */
  void send(Message message) {
    try {
      BrokerConnection.despiteInterrupt(() -> signal.accept(message));
    } catch (IllegalStateException closedOrCongested) {
      log.debug("A message will be delivered again: {}", closedOrCongested.getMessage());
    }
  }
}
