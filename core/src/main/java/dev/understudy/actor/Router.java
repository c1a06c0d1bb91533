package dev.understudy.actor;

import com.google.common.collect.ImmutableList;
import dev.understudy.spi.Switchboard;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The workers of a pool that routes to their own mailboxes. The {@link RoundRobin} knows whose turn
 * it is, the {@link KeyOwners} who has a key, and the {@link Scatter} how to reach them all.
 */
final class Router implements Switchboard {
  private final SupervisorNode pool;
  private final ImmutableList<ActorCell<?>> workers;
  private final RoundRobin roundRobin;
  private final KeyOwners keyOwners;
  private final Scatter scatter;
  private volatile boolean workersStopped;
  private volatile boolean closed;

  Router(SupervisorNode pool, List<?> workers) {
    this.pool = pool;
    this.workers =
        workers.stream()
            .<ActorCell<?>>map(ActorCell.class::cast)
            .collect(ImmutableList.toImmutableList());
    roundRobin = new RoundRobin(this.workers);
    keyOwners = new KeyOwners(pool, this.workers, roundRobin::hasOpen);
    scatter = new Scatter(pool.services, this.workers);
  }

  @Override
  public Object inTurn() {
    return new RoutedSend<>(this, null);
  }

  @Override
  public Object byKey(ToIntFunction<Object> home) {
    return new RoutedSend<>(this, home);
  }

  /** Returns a mailbox that was open just now, or null if the pool takes no more. */
  @Nullable Destination<?> nextInTurn() {
    return closed ? null : roundRobin.next();
  }

  /** As {@link #nextInTurn}, for the keys whose home is at this position. */
  @Nullable Destination<?> destinationFor(int home) {
    return closed ? null : keyOwners.destinationFor(home);
  }

  SupervisorNode pool() {
    return pool;
  }

  ActorCell<?> firstWorker() {
    return workers.get(0);
  }

  @Override
  public <T> List<T> scatter(Function<Object, T> send) {
    return orRefusal(closed ? List.of() : scatter.toAll(send), send);
  }

  @Override
  public <T> List<T> race(Function<Object, T> send, long nanos) {
    return orRefusal(closed ? List.of() : scatter.toAny(send, nanos), send);
  }

  private <T> List<T> orRefusal(List<T> sent, Function<Object, T> send) {
    return sent.isEmpty() ? List.of(send.apply(inTurn())) : sent;
  }

  @Override
  public boolean awaitRoom(long nanos) {
    return closed || scatter.awaitRoom(nanos);
  }

  @Override
  public boolean putAll(Object message) {
    return !closed && scatter.putAll(message);
  }

  @Override
  public void close() {
    closed = true;
    keyOwners.close();
    if (!holdsMessages() && !workersStopped) {
      workers.forEach(ActorCell::stop);
      // Only now, so that no caller returns while a mailbox is open.
      workersStopped = true;
    }
  }

  /** Returns whether accepted messages wait for a worker's end, and so need the others open. */
  boolean holdsMessages() {
    return keyOwners.holdsMessages();
  }

  /** Passes on the turns and keys of a worker that has ended. */
  void ended(Node worker) {
    roundRobin.remove(worker);
    keyOwners.ended(worker);
  }
}
