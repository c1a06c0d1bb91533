package dev.understudy.nats;

import dev.understudy.nats.format.Codecs;
import dev.understudy.nats.format.Envelope;
import dev.understudy.nats.stream.StoredMessage;
import io.nats.client.impl.Headers;
import java.time.Instant;
import java.util.Optional;

/**
 * A message in an inbox's dead-letter stream. Immutable.
 *
 * @param <M> the type of the inbox's messages
 */
public final class DeadMessage<M> {
  /** Why a message was dead-lettered. Later versions may add reasons. */
  public enum Reason {
    /** Its handler threw, or was interrupted, on the last delivery. */
    FAILED,
    /** Its last delivery was never acknowledged: the JVM died, froze or lost the broker. */
    ABANDONED,
    /** Its envelope or its body could not be decoded. */
    UNREADABLE,
    /** It was an ask whose timeout passed before a worker could start it. */
    EXPIRED
  }

  private final StoredMessage stored;
  private final Codec<M> codec;

  DeadMessage(StoredMessage stored, Codec<M> codec) {
    this.stored = stored;
    this.codec = codec;
  }

  /** Returns the id that its handlers saw, or an empty string if the message came without one. */
  public String id() {
    return Envelope.idOrEmpty(headers());
  }

  /** Returns why it was dead-lettered. */
  public Reason reason() {
    return Envelope.reason(headers());
  }

  /** Returns the reason in words, with the exception if there was one. It may quote the message. */
  public String detail() {
    return Envelope.detail(headers());
  }

  /** Returns how often it was tried. */
  public int deliveries() {
    return Envelope.deliveries(headers());
  }

  /** Returns when it was dead-lettered, by the broker's clock. */
  public Instant time() {
    return stored.time();
  }

  /** Returns the message, or nothing if this JVM's codec cannot decode it. */
  public Optional<M> message() {
    try {
      return Optional.of(Codecs.decode(codec, bytes()));
    } catch (Throwable undecodable) {
      return Optional.empty();
    }
  }

  /** Returns a copy of the encoded message. */
  public byte[] bytes() {
    return stored.body().clone();
  }

  Headers headers() {
    return stored.headers();
  }

  long sequence() {
    return stored.sequence();
  }

  String subject() {
    return stored.subject();
  }

  /** Returns the id, the reason and the count, without the message's contents. */
  @Override
  public String toString() {
    return "DeadMessage[id=" + id() + ", reason=" + reason() + ", deliveries=" + deliveries() + "]";
  }
}
