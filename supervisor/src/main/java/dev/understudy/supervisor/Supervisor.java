package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.waiting.Promise;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Restarts its children by a {@link Policy}, behind references and mailboxes that stay the same,
 * and stops them newest first. Past its limit it fails, and its own parent decides; with no
 * supervisor above, it ends and {@link #termination} carries the cause. Safe for any thread.
 */
public final class Supervisor implements Parent, AutoCloseable {
  static {
    Nodes.register(Supervisor.class, supervisor -> supervisor.subtree);
  }

  private final SupervisorNode subtree;

  private final @Nullable Startup startup;

  private Supervisor(SupervisorNode subtree, @Nullable Startup startup) {
    this.subtree = subtree;
    this.startup = startup;
  }

  /**
   * Adds a supervisor to the parent.
   *
   * @param name as for {@link ActorSpec#withName}
   * @throws IllegalArgumentException if the name is malformed or taken
   * @throws IllegalStateException if the parent is stopping or has ended
   */
  public static Supervisor create(Parent parent, String name, Policy policy) {
    return create(parent, name, policy, parent instanceof Supervisor above ? above.startup : null);
  }

  static Supervisor create(Parent parent, String name, Policy policy, @Nullable Startup startup) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(policy, "policy must not be null");
    return new Supervisor(
        SupervisorNode.create(parent, name, subtree -> new Supervision(policy, subtree)), startup);
  }

  /** Adds a {@link Role#WORKER} and returns at once. A failed start is a failure like any other. */
  @Override
  public <M> ActorRef<M> spawn(ActorSpec<M> spec) {
    return spawn(spec, Role.WORKER);
  }

  /** As {@link #spawn(ActorSpec)}, in the given role. */
  public <M> ActorRef<M> spawn(ActorSpec<M> spec, Role role) {
    checkNotNull(role, "role must not be null");
    if (startup == null || !startup.expect()) {
      return add(spec, role == Role.WORKER ? null : new Supervision.Tag(role, null, null));
    }
    try {
      return add(spec, new Supervision.Tag(role, null, startup));
    } catch (RuntimeException e) {
      startup.arrive();
      throw e;
    }
  }

  /**
   * Adds a {@link Role#WORKER} and waits, through interrupts, until its {@code onStart} has
   * returned. In a handler the wait is a blocking section.
   *
   * @throws StartException if the factory or {@code onStart} throws; the child has then ended, was
   *     not retried, and has disturbed nobody
   */
  public <M> ActorRef<M> start(ActorSpec<M> spec) {
    return start(spec, Role.WORKER);
  }

  /** As {@link #start(ActorSpec)}, in a role that takes effect once the child is up. */
  public <M> ActorRef<M> start(ActorSpec<M> spec, Role role) {
    checkNotNull(role, "role must not be null");
    Promise<Boolean> up = new Promise<>(subtree.waits(), null);
    ActorRef<M> child = add(spec, new Supervision.Tag(role, up, null));
    try {
      up.join();
      return child;
    } catch (CompletionException | CancellationException e) {
      child.stop();
      Exit exit = child.termination().getNow(null);
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new StartException(child.path(), exit == null ? cause : exit.failure().orElse(cause));
    }
  }

  private <M> ActorRef<M> add(ActorSpec<M> spec, Supervision.@Nullable Tag tag) {
    return subtree.spawn(spec, tag);
  }

  /** Returns whether this supervisor or one of its ancestors has begun to stop. */
  boolean isClosing() {
    return subtree.isClosing();
  }

  @Override
  public ActorSystem system() {
    return subtree.system();
  }

  /** Returns the names from the root to this supervisor, such as {@code /app}. */
  public String path() {
    return subtree.path();
  }

  /**
   * Refuses new children and returns. The children are then closed one at a time, newest first,
   * each after the one before has drained and ended.
   */
  public void stop() {
    subtree.stop();
  }

  /** As {@link #stop()}, but cut short as {@link ActorRef#stop(Duration)} describes. */
  public void stop(Duration deadline) {
    subtree.stop(deadline);
  }

  /** Returns a new future that completes, normally, when the supervisor has ended for good. */
  public CompletableFuture<Exit> termination() {
    return subtree.termination();
  }

  /**
   * Stops and waits for the end, through interrupts. On one of the system's own threads it only
   * stops.
   */
  @Override
  public void close() {
    subtree.stopAndWait();
  }

  @Override
  public String toString() {
    return path();
  }
}
