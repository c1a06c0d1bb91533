package dev.understudy.pool;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.runtime.time.Durations;
import dev.understudy.supervisor.Supervisor;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The end of a {@link WorkerPool}, which is also that of the system it owns, if it does. */
final class Ending {
  private final CompletableFuture<Exit> ended;
  private final @Nullable ActorSystem owned;

  Ending(Supervisor supervisor, @Nullable ActorSystem owned) {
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
    } catch (TimeoutException | ExecutionException e) {
      // The latter means that the caller may not wait, as when it is one of the jobs.
      return false;
    }
  }

  /** Waits for the end of the pool and its own system, and keeps the interrupt flag. */
  void awaitThroughInterrupts(Runnable onInterrupt) {
    boolean interrupted = false;
    while (true) {
      try {
        if (await(Durations.FOREVER) && owned != null) {
          owned.close();
        }
        break;
      } catch (InterruptedException e) {
        interrupted = true;
        onInterrupt.run();
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
