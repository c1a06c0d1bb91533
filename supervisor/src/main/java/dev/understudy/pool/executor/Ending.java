package dev.understudy.pool.executor;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.blocking.Blocking;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.tree.Termination;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.VitalThreads;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The end of a {@code WorkerPool}, which is also that of the system it owns, if it does. */
public final class Ending {
  private final Supervisor supervisor;
  private final CompletableFuture<Exit> ended;
  private final @Nullable ActorSystem owned;

  public Ending(Supervisor supervisor, @Nullable ActorSystem owned) {
    this.supervisor = supervisor;
    this.owned = owned;
    // Nothing is chained on this one, so it is done as soon as the pool has ended.
    ended = supervisor.termination();
    if (owned != null) {
      // Not chained on a future, where it would stand behind the code that a deadline gives up on.
      Node root = Nodes.behind(owned);
      Nodes.behind(supervisor).observe(exit -> root.stop());
    }
  }

  /**
   * Has the pool's own system give up on chained code at this deadline, once the pool has ended.
   */
  public void limit(Duration deadline) {
    if (owned != null && Nodes.behind(owned) instanceof Termination.Lingering root) {
      root.limitLinger(Durations.nanos(deadline, "the deadline"));
    }
  }

  public boolean isOver() {
    return ended.isDone();
  }

  public boolean await(long nanos) throws InterruptedException {
    long began = System.nanoTime();
    try {
      ended.get(nanos, TimeUnit.NANOSECONDS);
      awaitChainedCode(Math.max(0, nanos) - (System.nanoTime() - began));
      return true;
    } catch (TimeoutException e) {
      return false;
    } catch (ExecutionException e) {
      throw cannotWait(e);
    }
  }

  /** On the JDK's pools chained code runs on the workers, so their end implies its end. */
  private void awaitChainedCode(long nanos) throws InterruptedException {
    if (owned != null && nanos > 0 && !VitalThreads.isCurrent()) {
      // A close waits with no limit, and a shutdown with one would cut the chained code short.
      Thread closer = new Thread(null, owned::close, owned.name() + "-closer", 0, false);
      closer.setDaemon(true);
      closer.start();
      Blocking.run(() -> TimeUnit.NANOSECONDS.timedJoin(closer, nanos));
    }
  }

  /** Waits for the end of the pool and its own system, and keeps the interrupt flag. */
  public void awaitThroughInterrupts(Runnable onInterrupt) {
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
