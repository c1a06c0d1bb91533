package dev.understudy.durable;

/**
 * The behaviour of a kind. One object serves all keys, from many threads, and each key one message
 * at a time.
 *
 * @param <M> the type of the messages
 * @param <S> the type of each key's state
 */
@FunctionalInterface
public interface DurableActor<M, S> {
  /**
   * Handles one message, and returns the next state. That commits together with the taking of the
   * message and all that was done through the context, or none of it does. The call itself may be
   * repeated after a crash, so give effects elsewhere {@link DurableContext#messageId()}.
   *
   * @throws Exception to leave no trace, and have the message tried again before any later one
   */
  S receive(S state, M message, DurableContext<M> context) throws Exception;
}
