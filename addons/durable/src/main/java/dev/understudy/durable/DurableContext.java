package dev.understudy.durable;

import java.sql.Connection;
import java.time.Duration;
import java.time.Instant;

/**
 * What a durable handler can do beside returning a state. All of it takes effect when the turn
 * commits. It is valid during the call, on the calling thread. Not for users to implement.
 *
 * @param <M> the type of the actor's messages
 */
public interface DurableContext<M> {
  /** Returns this actor's key. */
  String key();

  /**
   * Returns the message's id, which is the same on every attempt: the one given to {@link
   * DurableRef#withId}, or else one that no other message has.
   */
  String messageId();

  /** Returns 1, plus the number of times that the handler has thrown on this message. */
  int attempt();

  /**
   * Sends a message, without ever waiting for room.
   *
   * @throws IllegalArgumentException if the key or the message cannot be stored
   */
  <T> void send(Kind<T, ?> kind, String key, T message);

  /**
   * Sets the answer to this message, as JSON. It does nothing if nobody asked.
   *
   * @throws IllegalStateException if this call has replied already
   */
  void reply(Object value);

  /**
   * Has the message delivered to this key once, after the delay, in place of any timer of that
   * name.
   *
   * @throws IllegalArgumentException if the delay is negative or above 1,000 years
   */
  void after(String name, Duration delay, M message);

  /**
   * As {@link #after}, at a time on the database's clock. A time in the past is due at once.
   *
   * @throws IllegalArgumentException if the time is after the year 9999
   */
  void at(String name, Instant time, M message);

  /** Cancels the timer of that name, if there is one, even if it is due and waits in the inbox. */
  void cancel(String name);

  /**
   * Returns a connection for your own SQL, in the transaction that commits this turn. It cannot be
   * committed or rolled back, and closing it does nothing. A statement that fails, fails the turn,
   * unless you roll back to a savepoint. Such a turn shares its commit with no other key, and on
   * SQLite it holds up every key until it ends.
   *
   * @throws DurableException if there is no connection to be had, which costs no attempt
   */
  Connection connection();

  /**
   * Removes the state, whatever the handler returns, and the timers set so far. The key's next
   * message finds the initial state.
   */
  void delete();
}
