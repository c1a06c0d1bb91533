package dev.understudy.durable;

import java.sql.Connection;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;

/**
 * The way to one durable actor, wherever it runs. Safe for any thread. One sender's messages are
 * handled in the order sent. In a durable handler use {@link DurableContext#send} instead: a send
 * from here commits on its own, and again each time the handler is repeated. Not for users to
 * implement.
 *
 * @param <M> the type of the messages
 * @param <S> the type of the state
 */
public interface DurableRef<M, S> {
  /**
   * Stores the message, and returns when that has committed. It waits while the backlog is full or
   * the database is away. Inside a transaction known to {@link Durable.Builder#joinTransactions} it
   * is {@link #tell(Object, Connection)}.
   *
   * @throws IllegalArgumentException if the message cannot be encoded, or is above 16 MB
   * @throws DurableException if the thread is interrupted, whose flag stays set, or if the {@link
   *     Durable} closes first; the text says whether the message may have been stored
   */
  void tell(M message);

  /**
   * Adds the message to the caller's transaction on the store's database, so that it is sent if and
   * when that commits. Other sends may overtake it until then.
   *
   * @throws BacklogFullException if there is no room, which leaves the transaction usable
   * @throws DurableException if the statement fails
   */
  void tell(M message, Connection transaction);

  /**
   * Sends the message, outside any transaction, and returns the future of the handler's {@linkplain
   * DurableContext#reply reply}, which completes after the turn has committed.
   *
   * <p>It fails with a {@link TimeoutException} when the timeout passes, which includes any wait
   * for room; the message may still be handled, so ask again {@linkplain #withId under the same
   * id}. It fails with a {@link DurableException} if the message is dead-lettered, is handled
   * without a reply, or the {@link Durable} closes.
   *
   * @param reply the type of the reply; {@code Void.class} to wait for the handling alone
   * @throws IllegalStateException in this key's own handler, where no reply could come
   */
  <R> CompletableFuture<R> ask(M message, Class<R> reply, Duration timeout);

  /**
   * Returns a reference that sends under this id. A message whose id this key has handled within
   * the {@linkplain Durable.Builder#retention retention} is dropped, and its ask gets the first
   * reply.
   *
   * @param messageId up to 500 bytes of UTF-8
   */
  DurableRef<M, S> withId(String messageId);

  /**
   * Reads the last committed state, which is absent before the first turn and after a delete.
   *
   * @throws DurableException if it cannot be decoded, or the database stays away for a lease
   */
  Optional<S> state();
}
