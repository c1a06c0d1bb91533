package dev.understudy.nats.call;

import dev.understudy.blocking.Blocking;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * A future that a handler can wait on as on a local ask's, and likewise the stages chained from it.
 */
final class BlockingFuture<T> extends CompletableFuture<T> {
  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new BlockingFuture<>();
  }

  @Override
  public T join() {
    return isDone() ? super.join() : Blocking.call(super::join);
  }

  @Override
  public T get() throws InterruptedException, ExecutionException {
    awaitEnd(Long.MAX_VALUE);
    return super.get();
  }

  @Override
  public T get(long timeout, TimeUnit unit)
      throws InterruptedException, ExecutionException, TimeoutException {
    awaitEnd(unit.toNanos(timeout));
    return super.get(0, unit);
  }

  private void awaitEnd(long nanos) throws InterruptedException {
    if (!isDone()) {
      Blocking.run(
          () -> {
            try {
              super.get(nanos, TimeUnit.NANOSECONDS);
            } catch (ExecutionException | TimeoutException reportedByTheCaller) {
              // A section can throw one checked type only; the caller's own get throws this again.
            }
          });
    }
  }
}
