package dev.understudy.nats.stream;

import dev.understudy.nats.connection.BrokerConnection;
import io.nats.client.Message;
import java.time.Duration;
import java.util.function.Consumer;

/** What a receiver tells the broker about a message. */
public final class Acknowledgement {
  /** Remove it. */
  public static final Acknowledgement DONE = new Acknowledgement(Message::ack);

  /** Deliver it again now. */
  public static final Acknowledgement RETURNED = new Acknowledgement(Message::nak);

  /** Keep waiting. */
  public static final Acknowledgement WORKING = new Acknowledgement(Message::inProgress);

  private final Consumer<Message> signal;

  private Acknowledgement(Consumer<Message> signal) {
    this.signal = signal;
  }

  public static Acknowledgement retryAfter(Duration delay) {
    return new Acknowledgement(message -> message.nakWithDelay(delay));
  }

  /**
   * An acknowledgement that is lost costs a second delivery at worst, so none is confirmed or
   * repeated.
   */
  public void send(BrokerConnection connection, Message message) {
    connection.sendIfPossible(() -> signal.accept(message));
  }
}
