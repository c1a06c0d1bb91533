package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.nats.connection.BrokerConnection;
import dev.understudy.nats.format.Codecs;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.format.Envelope.Answer;
import dev.understudy.nats.format.Envelope.Outcome;
import dev.understudy.nats.serving.DeliveryScope;
import dev.understudy.nats.serving.DeliveryScope.Step;
import dev.understudy.nats.stream.Publication;
import org.jspecify.annotations.Nullable;

/**
 * The inbox message that a handler is working on. Use it on the handler's thread, or in a step that
 * follows {@code Context.await}.
 */
public final class Delivery {
  private static final ThreadLocal<@Nullable Delivery> CURRENT = new ThreadLocal<>();

  private final BrokerConnection connection;
  private final Envelope envelope;
  private final int count;
  private @Nullable Answer answer;

  private Delivery(BrokerConnection connection, Envelope envelope, int count) {
    this.connection = connection;
    this.envelope = envelope;
    this.count = count;
  }

  /**
   * Returns the delivery that this thread is handling.
   *
   * @throws IllegalStateException outside a handler, or if its message, a timer's for example, did
   *     not come from an inbox
   */
  public static Delivery current() {
    Delivery delivery = CURRENT.get();
    if (delivery == null) {
      throw new IllegalStateException("this thread is not handling a message from an inbox");
    }
    return delivery;
  }

  /**
   * Returns the message's id, which is the same on every delivery and after a replay. Store it with
   * the handler's effect to recognise a repeat.
   */
  public String id() {
    return envelope.id();
  }

  /**
   * Returns which try this is, from 1. A delivery that was handed back unstarted is not counted.
   */
  public int count() {
    return count;
  }

  /**
   * Sets the reply to an ask, or the result of a map's item. It is sent when the handler returns,
   * and not at all if the handler throws. Does nothing if no one asked.
   *
   * @param value the reply, or null
   * @throws IllegalArgumentException if the value cannot be encoded, or is too large for the server
   * @throws IllegalStateException if there is a reply already, or the handler has returned
   */
  public <R> void reply(Codec<R> codec, @Nullable R value) {
    checkNotNull(codec, "codec must not be null");
    checkState(CURRENT.get() == this, "reply on the handler's thread, before the handler returns");
    checkState(answer == null, "message %s has a reply already", id());
    if (envelope.replyTo() != null) {
      answer =
          value == null
              ? new Answer(Outcome.NULL, new byte[0])
              : new Answer(
                  Outcome.VALUE, Publication.checkSize(connection, Codecs.encode(codec, value)));
    }
  }

  private static void runWith(@Nullable Delivery delivery, Step step) throws Exception {
    Delivery outer = CURRENT.get();
    CURRENT.set(delivery);
    try {
      step.run();
    } finally {
      CURRENT.set(outer);
    }
  }

  /** Makes a delivery the current one for as long as each of its steps runs. */
  static final class Scopes implements DeliveryScope.Factory {
    private final BrokerConnection connection;

    Scopes(BrokerConnection connection) {
      this.connection = connection;
    }

    @Override
    public DeliveryScope ofJob(Envelope envelope, int count) {
      Delivery delivery = new Delivery(connection, envelope, count);
      return new DeliveryScope() {
        @Override
        public void run(Step step) throws Exception {
          runWith(delivery, step);
        }

        @Override
        public @Nullable Answer answer() {
          return delivery.answer;
        }
      };
    }

    @Override
    public void runLocal(Step step) throws Exception {
      runWith(null, step);
    }
  }
}
