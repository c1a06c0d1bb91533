package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.durable.format.Json;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Turns messages or states into bytes and back. Called from many threads at once. The bytes outlive
 * the process, so a codec has to read what its earlier versions wrote.
 *
 * @param <T> the type of the values
 */
public interface Codec<T> {
  /**
   * Encodes a value, which is never null.
   *
   * @throws Exception to refuse the send, or to fail the handler that returned this state
   */
  byte[] encode(T value) throws Exception;

  /**
   * Decodes a value.
   *
   * @throws Exception to hold up the key, with its mail and state kept, until a version can read it
   */
  T decode(byte[] bytes) throws Exception;

  /**
   * Returns the default codec, which writes the fields of a record or class as JSON. The cases of a
   * sealed type are told apart by their simple names, in the property {@code @type}, and no class
   * is ever loaded by a name in the data. A missing property is null or zero. An unknown one fails
   * the decoding, so that an old version never drops what a new one wrote.
   *
   * @throws IllegalArgumentException if the type is generic; put a list or map in a record
   */
  static <T> Codec<T> json(Class<T> type) {
    return new Json<>(type, null);
  }

  /**
   * As {@link #json(Class)}, and lets {@code upgrade} edit each stored object before it is decoded:
   * to rename, fill in or remove a property. It gets maps, lists, strings, numbers and booleans,
   * from old and current data alike.
   */
  static <T> Codec<T> json(Class<T> type, Consumer<Map<String, Object>> upgrade) {
    return new Json<>(type, checkNotNull(upgrade, "the upgrade must not be null"));
  }
}
