package dev.understudy.actor;

import com.google.common.collect.ImmutableList;
import dev.understudy.spi.Switchboard;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The workers of a pool that routes to their own mailboxes. The {@link Rota} knows whose turn it
 * is, the {@link Succession} who has a key, and the {@link Scatter} how to reach them all.
 */
final class Exchange implements Switchboard {
  private final Branch pool;
  private final ImmutableList<Cell<?>> workers;
  private final Rota rota;
  private final Succession succession;
  private final Scatter scatter;
  private volatile boolean workersStopped;
  private volatile boolean closed;

  Exchange(Branch pool, List<?> workers) {
    this.pool = pool;
    this.workers =
        workers.stream().<Cell<?>>map(Cell.class::cast).collect(ImmutableList.toImmutableList());
    rota = new Rota(this.workers);
    succession = new Succession(pool, this.workers, rota::hasOpen);
    scatter = new Scatter(pool.engine, this.workers);
  }

  @Override
  public Object inTurn() {
    return new Relay<>(this, null);
  }

  @Override
  public Object byKey(ToIntFunction<Object> home) {
    return new Relay<>(this, home);
  }

  /** Returns an inbox that was open just now, or null if the pool takes no more. */
  @Nullable Inbox<?> nextInTurn() {
    return closed ? null : rota.next();
  }

  /** As {@link #nextInTurn}, for the keys whose home is at this position. */
  @Nullable Inbox<?> inboxFor(int home) {
    return closed ? null : succession.inboxFor(home);
  }

  Branch pool() {
    return pool;
  }

  Cell<?> firstWorker() {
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
    succession.close();
    if (!holdsMessages() && !workersStopped) {
      workers.forEach(Cell::stop);
      // Only now, so that no caller returns while a mailbox is open.
      workersStopped = true;
    }
  }

  /** Returns whether accepted messages wait for a worker's end, and so need the others open. */
  boolean holdsMessages() {
    return succession.holdsMessages();
  }

  /** Passes on the turns and keys of a worker that has ended. */
  void ended(Node worker) {
    rota.remove(worker);
    succession.ended(worker);
  }
}
