package dev.understudy.nats;

import io.nats.client.Message;
import java.time.Duration;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a receiver tells the broker about a message. */
final class Verdict {
  private static final Logger log = LoggerFactory.getLogger(Broker.class);

  /** Remove it. */
  static final Verdict DONE = new Verdict(Message::ack);

  /** Deliver it again now. */
  static final Verdict RETURNED = new Verdict(Message::nak);

  /** Keep waiting. */
  static final Verdict WORKING = new Verdict(Message::inProgress);

  private final Consumer<Message> signal;

  private Verdict(Consumer<Message> signal) {
    this.signal = signal;
  }

  static Verdict retryAfter(Duration delay) {
    return new Verdict(message -> message.nakWithDelay(delay));
  }

  /** A verdict that is lost costs a second delivery at worst, so none is confirmed or repeated. */
  void send(Message message) {
    try {
      Link.despiteInterrupt(() -> signal.accept(message));
    } catch (IllegalStateException closedOrCongested) {
      log.debug("A message will be delivered again: {}", closedOrCongested.getMessage());
    }
  }
}
