package dev.understudy.nats;

import dev.understudy.nats.format.Codecs;
import dev.understudy.nats.format.JsonCodec;

/**
 * Turns values into bytes and back. Called from many threads at once. The bytes outlive the
 * process, so a codec has to read what its earlier versions wrote.
 *
 * @param <T> the type of the values
 */
public interface Codec<T> {
  /**
   * Encodes a value, which is never null. A failure refuses the message at the sender.
   *
   * @throws Exception if the value has no encoding
   */
  byte[] encode(T value) throws Exception;

  /**
   * Decodes a value. A failure, or a null, dead-letters the message with the reason.
   *
   * @throws Exception if the bytes are not an encoded value
   */
  T decode(byte[] bytes) throws Exception;

  /** Returns the codec for UTF-8 text. Malformed text fails; nothing is replaced. */
  static Codec<String> string() {
    return Codecs.STRING;
  }

  /** Returns the codec that passes bytes through. It copies what it sends. */
  static Codec<byte[]> bytes() {
    return Codecs.BYTES;
  }

  /**
   * Returns a codec that writes a record, or any other type that Jackson can bind, as JSON. Unknown
   * properties are ignored and missing ones are null or zero, so that senders and workers can be
   * upgraded apart; check what is required in the constructor. No class is ever looked up by a name
   * in a message: give the cases of a sealed type logical names, with Jackson's {@code
   * JsonTypeInfo.Id.NAME}. To send a generic type such as a list, put it in a record.
   *
   * <p>A value comes back equal, dates with their offsets and zones, or it is refused: encoding
   * reads it back, and throws {@link IllegalArgumentException} with the field that would change.
   * Arrays, and classes without {@code equals}, are compared part by part. Fields marked {@code
   * JsonIgnore} do not count, nor do the transient ones of a class without {@code equals}.
   */
  static <T> Codec<T> json(Class<T> type) {
    return new JsonCodec<>(type);
  }
}
