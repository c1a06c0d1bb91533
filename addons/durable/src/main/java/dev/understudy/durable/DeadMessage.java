package dev.understudy.durable;

import java.time.Instant;

/**
 * A message that has used up its attempts. It is kept until it is retried or discarded. Not for
 * users to implement.
 *
 * @param <M> the type of the message
 */
public interface DeadMessage<M> {
  /** Returns the name of the kind. */
  String kind();

  /** Returns the key that it was sent to. */
  String key();

  /** Returns the id that its handler saw. */
  String messageId();

  /**
   * Decodes the message.
   *
   * @throws DurableException if this version cannot
   */
  M message();

  /** Returns how often the handler threw on it. */
  int attempts();

  /** Returns the text of the last failure. */
  String error();

  /** Returns when it was given up. */
  Instant time();
}
