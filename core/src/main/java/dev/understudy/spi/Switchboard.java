package dev.understudy.spi;

import java.util.List;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** Sends to the mailboxes of a pool's workers, passing over those that have closed. */
public interface Switchboard {
  /** Returns an {@code ActorRef} that is good for one send, to the worker whose turn it is. */
  Object inTurn();

  /**
   * Returns an {@code ActorRef} that is good for one send. Messages with the same home are handled
   * in order, also when that worker ends and another takes its place.
   *
   * @param home gives the position of the worker for the message
   */
  Object byKey(ToIntFunction<Object> home);

  /**
   * Sends to every open worker, first to those with room. If none is open, the one send is refused.
   *
   * @param send makes one send to the {@code ActorRef} that it is given
   * @return what the sends returned, in the workers' order
   */
  <T> List<T> scatter(Function<Object, T> send);

  /**
   * As {@link #scatter}, where any one worker will do: the sender does not wait for one that is
   * stuck, whose copy may be refused instead.
   *
   * @param nanos how long the sender may be held in all
   */
  <T> List<T> race(Function<Object, T> send, long nanos);

  /** Returns whether every open mailbox has room, or has had it during a wait of this length. */
  boolean awaitRoom(long nanos);

  /** Queues the message in every open mailbox, full or not. Returns false if none is open. */
  boolean putAll(Object message);

  /** Refuses all later sends. The workers are stopped once each accepted message is with one. */
  void close();
}
