package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Reply;
import dev.understudy.pool.routing.RoutedPool;
import dev.understudy.supervisor.Policy;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A fixed, supervised set of actors behind one reference. Sends are refused as closed only once the
 * pool has been stopped, or every worker has been stopped or has ended. On a stop the workers drain
 * together. Safe for any thread. Not for users to implement.
 *
 * @param <M> the type of the messages
 */
public interface Pool<M> extends ActorRef<M> {
  /**
   * Adds a pool to the parent and returns at once. A worker that fails is restarted, however often:
   * at once after a message, and after a failed start with a backoff from 50 ms to 5 s.
   *
   * <p>The pool takes the spec's name, or else {@code pool-1}, {@code pool-2} and so on. Its
   * workers are its children, named after it and numbered from 1.
   *
   * @throws IllegalArgumentException if the size is below 1 or the name is taken
   * @throws IllegalStateException if the parent is stopping or has ended
   */
  static <M> Pool<M> create(
      Parent parent, ActorSpec<M> worker, int size, Routing<? super M> routing) {
    return create(parent, worker, size, routing, RoutedPool.DEFAULT_POLICY);
  }

  /**
   * As {@link #create(Parent, ActorSpec, int, Routing)}, with the given policy for the workers.
   * Past its limit the pool fails as a {@link Supervisor} does, and its parent decides.
   */
  static <M> Pool<M> create(
      Parent parent, ActorSpec<M> worker, int size, Routing<? super M> routing, Policy policy) {
    return new RoutedPool<>(
        parent, worker, size, checkNotNull(routing, "routing must not be null").route, policy);
  }

  /** Returns the workers' own references, in order, those that have ended included. */
  List<ActorRef<M>> workers();

  /**
   * Asks every living worker, whatever the routing, and gathers the replies in the workers' order.
   * The future fails with the first {@link ActorRef#ask ask} that does. Cancelling it cancels them.
   * Workers with room are asked first, and then the call waits for room in the others.
   *
   * @param request called once for each worker
   * @param timeout for the whole, any wait for room included
   */
  <R extends @Nullable Object> CompletableFuture<List<R>> askAll(
      Function<Reply<R>, ? extends M> request, Duration timeout);

  /**
   * As {@link #askAll}, but completes with the first good reply; the other requests still run. It
   * fails only when every ask has, with the last failure.
   *
   * <p>A full worker does not hold the call up: its mailbox takes these requests up to twice its
   * capacity. Past that the call waits for a worker that is slow. One that finishes no message for
   * 200 ms is stuck, and its copy becomes a dead letter if any other worker has taken one.
   */
  <R extends @Nullable Object> CompletableFuture<R> askFirst(
      Function<Reply<R>, ? extends M> request, Duration timeout);
}
