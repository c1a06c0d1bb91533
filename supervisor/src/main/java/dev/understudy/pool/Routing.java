package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.pool.routing.Route;
import java.util.Locale;
import java.util.function.Function;

/**
 * How a {@link Pool} chooses the worker for a message. Immutable.
 *
 * @param <M> the type of the messages
 */
public final class Routing<M> {
  final Route<M> route;

  private Routing(Route.Kind kind, Function<? super M, ?> key) {
    route = new Route<>(kind, key);
  }

  /**
   * Keeps one queue, with the spec's capacity and overflow, from which the next free worker takes
   * the next message. A slow or restarting worker holds nothing up.
   */
  public static <M> Routing<M> balanced() {
    return new Routing<>(Route.Kind.BALANCED, Function.identity());
  }

  /** Deals the messages in equal turns to the open workers' own mailboxes, full or not. */
  public static <M> Routing<M> roundRobin() {
    return new Routing<>(Route.Kind.ROUND_ROBIN, Function.identity());
  }

  /**
   * Sends messages with equal keys to the same worker's mailbox, so their order holds, across
   * restarts too. The keys of a worker move to the next one when it has ended for good. While it
   * drains, the pool holds their messages, with the spec's capacity and overflow.
   *
   * @param key runs on the sender's thread, which gets what it throws; it may return null
   */
  public static <M> Routing<M> byKey(Function<? super M, ?> key) {
    return new Routing<>(Route.Kind.BY_KEY, checkNotNull(key, "the key function must not be null"));
  }

  /**
   * Sends each message to every worker. A {@code tell} is one to each, and true if any took it. An
   * {@code offer} goes to all or, if one is full, to none; offers that race can each take the last
   * place in a mailbox. An {@code ask} is {@link Pool#askFirst}.
   */
  public static <M> Routing<M> broadcast() {
    return new Routing<>(Route.Kind.BROADCAST, Function.identity());
  }

  @Override
  public String toString() {
    return route.kind().name().toLowerCase(Locale.ROOT).replace('_', ' ');
  }
}
