package dev.understudy.nats;

import dev.understudy.actor.Exit;
import dev.understudy.supervisor.Supervisor;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * A local pool that is serving an inbox. It is a child of the parent that it was given, named after
 * its workers' spec or else after the inbox, and stops with that parent. Safe for any thread.
 *
 * <p>Stopping finishes the running jobs and hands the others back to the inbox.
 */
public final class Serving implements AutoCloseable {
  private final Supervisor tree;

  Serving(Supervisor tree) {
    this.tree = tree;
  }

  /** Starts to stop, and returns at once. */
  public void stop() {
    tree.stop();
  }

  /**
   * As {@link #stop()}, but interrupts the jobs that are still running at the deadline. That counts
   * as a failed delivery.
   */
  public void stop(Duration deadline) {
    tree.stop(deadline);
  }

  /**
   * Returns a new future of the end. The exit holds a failure if the connection was closed for
   * good.
   */
  public CompletableFuture<Exit> termination() {
    return tree.termination();
  }

  /** Stops, and waits for the end as {@link Supervisor#close} does. */
  @Override
  public void close() {
    tree.close();
  }
}
