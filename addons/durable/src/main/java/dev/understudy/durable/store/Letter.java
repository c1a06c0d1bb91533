package dev.understudy.durable.store;

import dev.understudy.durable.Kind;
import dev.understudy.durable.format.Bodies;
import org.jspecify.annotations.Nullable;

/** A message on its way into the inbox. An asker of 0 means that nobody waits for a reply. */
@SuppressWarnings("ArrayRecordComponent") // never compared, and never changed
public record Letter(
    String kind, String key, @Nullable String messageId, long asker, long ask, byte[] body) {
  /** Encodes a message, or refuses it. */
  public static <M> Letter of(Kind<M, ?> kind, String key, M message, @Nullable String messageId) {
    byte[] body = Bodies.encode(kind.messageCodec(), message, "the message");
    return new Letter(kind.name(), key, messageId, 0, 0, body);
  }

  public Letter askedBy(long session, long number) {
    return new Letter(kind, key, messageId, session, number, body);
  }

  /** Returns the kind and the key, for an error's text. */
  public String address() {
    return kind + "/" + key;
  }
}
