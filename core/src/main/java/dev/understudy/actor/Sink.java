package dev.understudy.actor;

import java.time.Duration;

/**
 * Somewhere to send messages: an actor, a pool or the sending side of a channel. Safe for any
 * thread. Not for users to implement.
 *
 * @param <M> the type of the messages
 */
public interface Sink<M> {
  /**
   * Sends the message if there is room now. Never waits.
   *
   * @param message what to send, not null
   * @return whether it was accepted, and if not, why
   */
  SendResult offer(M message);

  /**
   * Sends the message, waiting for room at most for the given time. In a handler the wait is a
   * blocking section.
   *
   * @param message what to send, not null
   * @param wait how long to wait, zero or more
   * @return whether it was accepted, and if not, why
   * @throws InterruptedException if interrupted while waiting; the message was not sent
   */
  SendResult offer(M message, Duration wait) throws InterruptedException;
}
