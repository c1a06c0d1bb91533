package dev.understudy.actor;

import com.google.common.collect.ImmutableList;
import dev.understudy.spi.Switchboard;
import java.util.List;
import java.util.function.ToIntFunction;

/** The workers of a pool that routes to their own mailboxes. */
final class Exchange implements Switchboard {
  private final Branch pool;
  private final ImmutableList<Cell<?>> workers;

  Exchange(Branch pool, List<?> workers) {
    this.pool = pool;
    this.workers =
        workers.stream().<Cell<?>>map(Cell.class::cast).collect(ImmutableList.toImmutableList());
  }

  @Override
  public Object route(ToIntFunction<Object> choice) {
    return new Relay<>(pool, workers, choice);
  }

  @Override
  public List<Cell<?>> open() {
    return workers.stream().filter(worker -> !worker.isClosed()).toList();
  }

  @Override
  public boolean awaitRoom(long nanos) {
    long deadline = pool.engine.timers.after(nanos);
    for (Cell<?> worker : workers) {
      if (isFull(worker)
          && (nanos == 0
              || worker.gate().await(Gate.Ticket.forRoom(worker, null), deadline)
                  == SendResult.FULL)) {
        return false;
      }
    }
    return true;
  }

  private static boolean isFull(Cell<?> worker) {
    return worker.settings.overflow() != Overflow.DROP_OLDEST
        && !worker.isClosed()
        && worker.backlog() >= worker.settings.capacity();
  }

  @Override
  public boolean putAll(Object message) {
    boolean any = false;
    for (Cell<?> worker : workers) {
      Object item = pool.engine.wrap(message);
      SendResult result = Sending.offer(worker, item);
      if (result == SendResult.FULL) {
        result = worker.put(item, Integer.MAX_VALUE);
      }
      any |= result == SendResult.ACCEPTED;
    }
    return any;
  }
}
