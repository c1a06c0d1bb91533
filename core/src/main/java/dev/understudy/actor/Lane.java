package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import java.util.Locale;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** The threads that an actor runs on. */
public final class Lane {
  enum Kind {
    SHARED,
    BLOCKING,
    COMPUTE,
    DEDICATED,
    PINNED,
    EXECUTOR
  }

  private static final Lane SHARED = new Lane(Kind.SHARED, 0, null, null);
  private static final Lane BLOCKING = new Lane(Kind.BLOCKING, 0, null, null);
  private static final Lane COMPUTE = new Lane(Kind.COMPUTE, 0, null, null);
  private static final Lane DEDICATED = new Lane(Kind.DEDICATED, 0, null, null);

  final Kind kind;
  final int threads;
  final @Nullable ThreadFactory factory;
  final @Nullable Executor executor;

  private Lane(
      Kind kind, int threads, @Nullable ThreadFactory factory, @Nullable Executor executor) {
    this.kind = kind;
    this.threads = threads;
    this.factory = factory;
    this.executor = executor;
  }

  /** Returns the default lane: the system's scheduler, for handlers that return quickly. */
  public static Lane shared() {
    return SHARED;
  }

  /**
   * Returns the lane for handlers that block: virtual threads on Java 21 and later, and before that
   * a pool that grows up to {@link ActorSystem.Builder#maxBlockingThreads} and shrinks when idle.
   */
  public static Lane blocking() {
    return BLOCKING;
  }

  /** Returns the lane for long computations: one thread a core, apart from the shared lane. */
  public static Lane compute() {
    return COMPUTE;
  }

  /** Returns the lane that gives each actor a thread of its own, from its spawn to its end. */
  public static Lane dedicated() {
    return DEDICATED;
  }

  /** As {@link #dedicated()}, with threads from the factory. They are made daemons. */
  public static Lane dedicated(ThreadFactory factory) {
    return new Lane(
        Kind.DEDICATED, 0, checkNotNull(factory, "the thread factory must not be null"), null);
  }

  /**
   * Returns a new lane whose actors are dealt in turn to a fixed number of threads, and never move.
   * Their children stay on the same thread unless they name another lane. Each call makes a lane
   * with threads of its own, so keep the result and use it for all actors that belong together.
   */
  public static Lane pinned(int threads) {
    checkArgument(threads > 0, "a pinned lane needs at least 1 thread, got %s", threads);
    return new Lane(Kind.PINNED, threads, null, null);
  }

  /**
   * Returns a lane on an executor that the caller owns and shuts down, after the actors. It must
   * run each task on a thread other than the submitter's. A turn that it refuses fails the actor. A
   * thread of the system submits the turns, so an {@code execute} that blocks holds up no sender.
   */
  public static Lane of(Executor executor) {
    return new Lane(Kind.EXECUTOR, 0, null, checkNotNull(executor, "executor must not be null"));
  }

  /** Lanes on the same executor are equal. Any other lane equals itself alone. */
  @Override
  public boolean equals(@Nullable Object other) {
    return this == other
        || (executor != null && other instanceof Lane lane && executor.equals(lane.executor));
  }

  @Override
  public int hashCode() {
    return executor == null ? System.identityHashCode(this) : executor.hashCode();
  }

  @Override
  public String toString() {
    return kind.name().toLowerCase(Locale.ROOT);
  }
}
