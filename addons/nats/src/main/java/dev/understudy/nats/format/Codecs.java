package dev.understudy.nats.format;

import static com.google.common.base.Preconditions.checkNotNull;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.understudy.nats.Codec;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;

/** The plain codecs, and the checks around every call of a codec. */
public final class Codecs {
  public static final Codec<String> STRING =
      new Codec<>() {
        @Override
        public byte[] encode(String value) throws CharacterCodingException {
          ByteBuffer encoded = UTF_8.newEncoder().encode(CharBuffer.wrap(value.toCharArray()));
          byte[] bytes = new byte[encoded.remaining()];
          encoded.get(bytes);
          return bytes;
        }

        @Override
        public String decode(byte[] bytes) throws CharacterCodingException {
          return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        }
      };

  public static final Codec<byte[]> BYTES =
      new Codec<>() {
        @Override
        public byte[] encode(byte[] value) {
          return value.clone();
        }

        @Override
        public byte[] decode(byte[] bytes) {
          return bytes;
        }
      };

  private Codecs() {}

  public static <T> byte[] encode(Codec<T> codec, T value) {
    checkNotNull(value, "message must not be null");
    try {
      return checkNotNull(codec.encode(value), "the codec returned null");
    } catch (Throwable e) {
      throw new IllegalArgumentException(
          "cannot encode a " + value.getClass().getName() + ": " + Failures.describe(e), e);
    }
  }

  public static <T> T decode(Codec<T> codec, byte[] bytes) throws Exception {
    return checkNotNull(codec.decode(bytes), "the codec returned null");
  }
}
