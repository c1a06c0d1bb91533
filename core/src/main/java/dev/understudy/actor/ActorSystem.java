package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.event.Listener;
import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The root of a tree of actors, with the threads that run them. An actor spawned directly under it
 * has no supervisor, so a failure stops that actor. Safe for any thread.
 */
public final class ActorSystem implements Parent, AutoCloseable {

  static {
    Seam.install();
  }

  final Seam seam;

  private ActorSystem(Builder settings) {
    seam = new Seam(this, settings);
  }

  /** Returns a system with the default settings. It keeps the JVM alive until it is closed. */
  public static ActorSystem create() {
    return builder().build();
  }

  /** Returns a builder with the default settings. */
  public static Builder builder() {
    return new Builder();
  }

  @Override
  public <M> ActorRef<M> spawn(ActorSpec<M> spec) {
    return seam.spawn(spec);
  }

  @Override
  public ActorSystem system() {
    return this;
  }

  /** Returns the name, with which the names of the system's threads begin. */
  public String name() {
    return seam.name();
  }

  /** Adds a listener for later events. */
  public void addListener(Listener listener) {
    seam.addListener(checkNotNull(listener, "listener must not be null"));
  }

  /** Removes a listener, if it is there. A call to it that has begun is not waited for. */
  public void removeListener(Listener listener) {
    seam.removeListener(listener);
  }

  /** Returns the wall clock that {@link Context#at} follows, which is virtual in a simulation. */
  public InstantSource clock() {
    return seam.clock();
  }

  /** Returns the counts since the system was built, those of ended actors included. */
  public Totals totals() {
    return seam.totals();
  }

  /** Returns the live tree, read without stopping anybody, in time linear in its size. */
  public Snapshot snapshot() {
    return seam.snapshot();
  }

  /**
   * Adds figures to what snapshots, the console and the metrics show of the node at a path, until
   * the result is cancelled.
   *
   * @param gauges called by whoever takes a snapshot, so it must be quick and safe for any thread
   */
  public Cancellable addGauges(String path, Supplier<Map<String, Long>> gauges) {
    return seam.addGauges(path, gauges);
  }

  /**
   * Waits for a moment at which nothing is under way: no message is queued, running, stashed,
   * lingering, awaited or piped, no start, stop, restart or retry is pending, and no chained code
   * or listener is running. Timers that are still to fire do not count.
   *
   * @return false if the timeout passed first
   * @throws IllegalStateException in one of this system's handlers, listeners or chained code,
   *     where it could never be true
   */
  public boolean awaitIdle(Duration timeout) throws InterruptedException {
    return seam.awaitIdle(Durations.nanos(timeout, "the timeout"));
  }

  /**
   * Returns a new future that completes, normally, when the system has ended, whoever closed it. It
   * begins no shutdown.
   */
  public CompletableFuture<ShutdownReport> termination() {
    return seam.termination();
  }

  /**
   * Stops the children one at a time, newest first, and waits until each has drained and ended, and
   * until the code chained on the system's futures has returned. It waits through interrupts, and
   * logs for whom every ten seconds. On one of the system's own threads it starts the shutdown and
   * returns. It may be called more than once.
   */
  @Override
  public void close() {
    seam.close();
  }

  /**
   * As {@link #close}, but cut short at the deadline as {@link ActorRef#stop(Duration)} describes.
   * It returns within the grace periods, whatever the log, listeners and lanes do. On one of the
   * system's own threads it does not wait, and reports what is known so far, which is not clean.
   */
  public ShutdownReport shutdown(Duration deadline) {
    return seam.shutdown(Durations.nanos(deadline, "the deadline"));
  }

  @Override
  public String toString() {
    return "ActorSystem[" + name() + "]";
  }

  /** The settings of a system. Not thread-safe. */
  public static final class Builder {
    String name = "understudy";
    int threads = Runtime.getRuntime().availableProcessors();
    int maxBlockingThreads = 256;
    int hardLimit = 1_000_000;
    long patienceNanos = TimeUnit.SECONDS.toNanos(1);
    boolean stallDetection = true;
    boolean strictStalls;
    @Nullable String pathKey;
    Seam.@Nullable Simulation simulation;
    final List<Listener> listeners = new ArrayList<>();
    final List<Propagator<?>> propagators = new ArrayList<>();
    final Map<Lane, Long> stallThresholds = new HashMap<>();
    boolean daemon;
    @Nullable Duration hookDeadline;

    private Builder() {}

    /** Sets the name, under the rules of {@link ActorSpec#withName}. Default: "understudy". */
    public Builder name(String name) {
      this.name = Names.check(name);
      return this;
    }

    /** Sets how many threads run the shared lane at once. Default: one a core. */
    public Builder threads(int threads) {
      checkArgument(threads > 0, "threads must be at least 1, got %s", threads);
      this.threads = threads;
      return this;
    }

    /** Adds a listener. Events are logged as well. */
    public Builder listener(Listener listener) {
      listeners.add(checkNotNull(listener, "listener must not be null"));
      return this;
    }

    /**
     * Sets whether the JVM may exit while the system is open, with messages queued. Default: no.
     */
    public Builder daemon(boolean daemon) {
      this.daemon = daemon;
      return this;
    }

    /**
     * Caps how many of a lane's threads may be blocked with another in their place, and the size of
     * {@link Lane#blocking} before Java 21. At the cap a blocking section runs without a
     * replacement, a send overdraws, and an untimed wait on a library future throws. Default: 256.
     */
    public Builder maxBlockingThreads(int threads) {
      checkArgument(threads > 0, "maxBlockingThreads must be at least 1, got %s", threads);
      this.maxBlockingThreads = threads;
      return this;
    }

    /**
     * Sets how far past its capacity a mailbox may be overdrawn before a send that cannot wait, as
     * in a cycle, throws. Those that can wait do so at half of it. Default: 1,000,000.
     */
    public Builder hardLimit(int messages) {
      checkArgument(messages > 0, "the hard limit must be at least 1, got %s", messages);
      this.hardLimit = messages;
      return this;
    }

    /**
     * Sets how long an actor with a full mailbox may be blocked on a lock, a latch or a foreign
     * future before its waiting senders are let in, slowly, since it may be waiting for one of
     * them. One that sleeps, computes or reads gets ten times as long, and one that waits for a
     * library future of unknown source, or for a foreign executor, a fiftieth. Default: 1 s.
     */
    public Builder patience(Duration patience) {
      this.patienceNanos = Durations.positiveNanos(patience, "the patience");
      return this;
    }

    /**
     * Sets how long a call on the lane may hold its thread, outside blocking sections, before it is
     * reported as a stall. Defaults: 500 ms on the shared lane, 5 s on pinned lanes and executors,
     * and no limit on the others. For a pinned lane, pass the object that the actors are given.
     */
    public Builder stallThreshold(Lane lane, Duration threshold) {
      stallThresholds.put(
          checkNotNull(lane, "lane must not be null"),
          Durations.positiveNanos(threshold, "the stall threshold"));
      return this;
    }

    /**
     * Sets whether handlers are watched for stalls. If not, none is reported, a shared thread that
     * one holds is not replaced, and messages do not wake the sampler unless an actor has a handler
     * timeout. Timeouts and deadlines work either way. Default: yes.
     */
    public Builder stallDetection(boolean detects) {
      this.stallDetection = detects;
      return this;
    }

    /** Sets whether a call that was reported as a stall also fails, for tests. Default: no. */
    public Builder strictStalls(boolean strict) {
      this.strictStalls = strict;
      return this;
    }

    /** Adds context that travels with each message, such as {@link Propagator#mdc}. */
    public Builder propagate(Propagator<?> propagator) {
      propagators.add(checkNotNull(propagator, "propagator must not be null"));
      return this;
    }

    /** Puts the actor's path in the MDC under this key during each call. Default: off. */
    public Builder mdcPathKey(String key) {
      checkArgument(!checkNotNull(key, "key must not be null").isBlank(), "key must not be blank");
      this.pathKey = key;
      return this;
    }

    /**
     * Has the JVM's exit call {@link ActorSystem#shutdown} with this deadline. The hook is removed
     * when the system ends. Default: no hook.
     */
    public Builder shutdownHook(Duration deadline) {
      long unused = Durations.nanos(deadline, "the shutdown hook's deadline");
      this.hookDeadline = deadline;
      return this;
    }

    /**
     * Starts a system. Its threads get the calling thread's group, priority, context class loader
     * and access control context.
     */
    public ActorSystem build() {
      ActorSystem system = new ActorSystem(this);
      system.seam.open();
      return system;
    }
  }
}
