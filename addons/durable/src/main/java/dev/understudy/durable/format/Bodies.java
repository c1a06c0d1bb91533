package dev.understudy.durable.format;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.durable.Codec;
import dev.understudy.durable.DurableException;

/** Calls a user's codec, and turns whatever goes wrong into an error that names the type. */
public final class Bodies {
  private static final int LARGEST = 16 << 20;

  private Bodies() {}

  /** Encodes a value, or throws an {@link IllegalArgumentException}. */
  public static <T> byte[] encode(Codec<T> codec, T value, String what) {
    checkNotNull(value, "%s must not be null", what);
    byte[] body;
    try {
      body = checkNotNull(codec.encode(value), "the codec returned null");
    } catch (Exception e) {
      throw new IllegalArgumentException(
          what + ", a " + value.getClass().getName() + ", cannot be stored: " + e.getMessage(), e);
    }
    checkArgument(
        body.length <= LARGEST, "%s may have 16 MB, and this has %s bytes", what, body.length);
    return codec instanceof Json ? body : body.clone(); // others may hand out the caller's array
  }

  /** Decodes a value, or throws a {@link DurableException}. */
  public static <T> T decode(Codec<T> codec, byte[] body, String what) {
    try {
      return checkNotNull(
          codec.decode(codec instanceof Json ? body : body.clone()), "the codec returned null");
    } catch (Exception e) {
      throw new DurableException(what + " cannot be decoded by this version: " + e.getMessage(), e);
    }
  }
}
