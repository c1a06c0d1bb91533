package dev.understudy.durable;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.durable.format.Names;

/**
 * A family of durable actors, one for each key: its name and how its data is stored. Senders and
 * hosts share it. Immutable.
 *
 * @param <M> the type of the messages
 * @param <S> the type of each key's state
 */
public final class Kind<M, S> {
  private final String name;
  private final Codec<M> messages;
  private final Codec<S> state;

  private Kind(String name, Codec<M> messages, Codec<S> state) {
    this.name = Names.kind(name);
    this.messages = checkNotNull(messages, "the messages' codec must not be null");
    this.state = checkNotNull(state, "the state's codec must not be null");
  }

  /**
   * Returns a kind whose messages and state are stored as {@linkplain Codec#json(Class) JSON}.
   *
   * @param name up to 100 ASCII letters, digits, dots, dashes and underscores, beginning with a
   *     letter or digit; it is stored, so it cannot be changed later
   */
  public static <M, S> Kind<M, S> of(String name, Class<M> messages, Class<S> state) {
    return new Kind<>(name, Codec.json(messages), Codec.json(state));
  }

  /** As {@link #of(String, Class, Class)}, with codecs of your choice. */
  public static <M, S> Kind<M, S> of(String name, Codec<M> messages, Codec<S> state) {
    return new Kind<>(name, messages, state);
  }

  /** Returns the name. */
  public String name() {
    return name;
  }

  /** Returns the codec of the messages. */
  public Codec<M> messageCodec() {
    return messages;
  }

  /** Returns the codec of the state. */
  public Codec<S> stateCodec() {
    return state;
  }

  @Override
  public String toString() {
    return name;
  }
}
