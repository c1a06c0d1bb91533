package dev.understudy.pool.routing;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.ActorRef;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Distributor;
import dev.understudy.runtime.tree.Node;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The workers of a pool that routes to their own mailboxes. The {@link RoundRobin} knows whose turn
 * it is, the {@link KeyOwners} who has a key, and the {@link Scatter} how to reach them all.
 */
final class Router implements Distributor {
  private final SupervisorNode pool;
  private final ImmutableList<ActorCell<?>> workers;
  private final RoundRobin roundRobin;
  private final KeyOwners keyOwners;
  private final Scatter scatter;
  private volatile boolean workersStopped;
  private volatile boolean closed;

  Router(SupervisorNode pool, List<? extends ActorRef<?>> workers) {
    this.pool = pool;
    this.workers =
        workers.stream()
            .<ActorCell<?>>map(ActorCell.class::cast)
            .collect(ImmutableList.toImmutableList());
    roundRobin = new RoundRobin(this.workers);
    keyOwners = new KeyOwners(pool, this.workers, roundRobin::hasOpen);
    scatter = new Scatter(pool.services(), this.workers);
  }

  /** Returns a reference that is good for one send, to the worker whose turn it is. */
  ActorRef<Object> inTurn() {
    return new RoutedSend<>(this, null);
  }

  /**
   * Returns a reference that is good for one send. Messages with the same home are handled in
   * order, also when that worker ends and another takes its place.
   */
  ActorRef<Object> byKey(ToIntFunction<Object> home) {
    return new RoutedSend<>(this, home);
  }

  /** Returns a mailbox that was open just now, or null if the pool takes no more. */
  @Nullable LocalRef<?> nextInTurn() {
    return closed ? null : roundRobin.next();
  }

  /** As {@link #nextInTurn}, for the keys whose home is at this position. */
  @Nullable LocalRef<?> destinationFor(int home) {
    return closed ? null : keyOwners.destinationFor(home);
  }

  SupervisorNode pool() {
    return pool;
  }

  ActorCell<?> firstWorker() {
    return workers.get(0);
  }

  /**
   * Sends to every open worker, first to those with room, and returns what the sends did, in the
   * workers' order. If none is open, the one send is refused.
   */
  <T> List<T> scatter(Function<ActorRef<?>, T> send) {
    return orRefusal(closed ? List.of() : scatter.toAll(send), send);
  }

  /**
   * As {@link #scatter}, where any one worker will do: the sender does not wait for one that is
   * stuck, whose copy may be refused instead.
   */
  <T> List<T> race(Function<ActorRef<?>, T> send, long nanos) {
    return orRefusal(closed ? List.of() : scatter.toAny(send, nanos), send);
  }

  private <T> List<T> orRefusal(List<T> sent, Function<ActorRef<?>, T> send) {
    return sent.isEmpty() ? List.of(send.apply(inTurn())) : sent;
  }

  /** Returns whether every open mailbox has room, or has had it during a wait of this length. */
  boolean awaitRoom(long nanos) {
    return closed || scatter.awaitRoom(nanos);
  }

  /** Queues the message in every open mailbox, full or not. Returns false if none is open. */
  boolean putAll(Object message) {
    return !closed && scatter.putAll(message);
  }

  @Override
  public boolean prepareToDrain() {
    close();
    return !holdsMessages();
  }

  /** Refuses all later sends. The workers are stopped once each accepted message is with one. */
  void close() {
    closed = true;
    keyOwners.close();
    if (!holdsMessages() && !workersStopped) {
      workers.forEach(ActorCell::stop);
      // Only now, so that no caller returns while a mailbox is open.
      workersStopped = true;
    }
  }

  /** Returns whether accepted messages wait for a worker's end, and so need the others open. */
  private boolean holdsMessages() {
    return keyOwners.holdsMessages();
  }

  /** Passes on the turns and keys of a worker that has ended. */
  @Override
  public void beforeChildLeaves(Node worker) {
    roundRobin.remove(worker);
    keyOwners.ended(worker);
  }
}
