package dev.understudy.pool;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.supervisor.Supervisor;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The end of a {@link WorkerPool}, which is also that of the system it owns, if it does. */
final class Ending {
  private final Supervisor supervisor;
  private final CompletableFuture<Exit> ended;
  private final @Nullable ActorSystem owned;

  Ending(Supervisor supervisor, @Nullable ActorSystem owned) {
    this.supervisor = supervisor;
    this.owned = owned;
    // Nothing is chained on this one, so it is done as soon as the pool has ended.
    ended = supervisor.termination();
    if (owned != null) {
      CompletableFuture<?> unused = supervisor.termination().thenRun(owned::close);
    }
  }

  boolean isOver() {
    return ended.isDone();
  }

  boolean await(long nanos) throws InterruptedException {
    try {
      ended.get(nanos, TimeUnit.NANOSECONDS);
      return true;
    } catch (TimeoutException e) {
      return false;
    } catch (ExecutionException e) {
      throw cannotWait(e);
    }
  }

  /** Waits for the end of the pool and its own system, and keeps the interrupt flag. */
  void awaitThroughInterrupts(Runnable onInterrupt) {
    CompletableFuture<Exit> end = Promise.forClosing(supervisor.termination());
    boolean interrupted = false;
    try {
      while (!end.isDone()) {
        try {
          end.get();
        } catch (InterruptedException e) {
          interrupted = true;
          onInterrupt.run();
        } catch (ExecutionException e) {
          throw cannotWait(e);
        }
      }
      if (owned != null) {
        owned.close();
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private IllegalStateException cannotWait(ExecutionException refusal) {
    return new IllegalStateException(
        "could not wait for the end of " + supervisor.path() + "; pipe its termination() instead",
        refusal.getCause());
  }
}
