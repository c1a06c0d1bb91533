package dev.understudy.supervisor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.Nodes;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.spi.Member;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.Subtree;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Consumer;
import java.util.function.Function;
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
    return create(parent, name, policy, Role.WORKER);
  }

  /**
   * As {@link #create(Parent, String, Policy)}, in the given role. Only a supervisor gives its
   * children roles, so any other parent refuses {@link Role#ESSENTIAL}.
   */
  public static Supervisor create(Parent parent, String name, Policy policy, Role role) {
    checkNotNull(role, "role must not be null");
    checkArgument(
        role != Role.ESSENTIAL || parent == null || parent instanceof Supervisor,
        "the role ESSENTIAL needs a supervisor as the parent, got %s",
        parent);
    Startup startup = parent instanceof Supervisor above ? above.startup : null;
    return create(parent, name, policy, role, startup);
  }

  static Supervisor create(Parent parent, String name, Policy policy, @Nullable Startup startup) {
    return create(parent, name, policy, Role.WORKER, startup);
  }

  private static Supervisor create(
      Parent parent, String name, Policy policy, Role role, @Nullable Startup startup) {
    checkNotNull(parent, "parent must not be null");
    checkNotNull(policy, "policy must not be null");
    Function<Subtree, RestartLogic> logic =
        subtree -> {
          if (policy.parallelStop) {
            ((SupervisorNode) subtree).children().stopTogether();
          }
          return new Supervision(policy, subtree);
        };
    Supervision.Tag tag = role == Role.WORKER ? null : new Supervision.Tag(role, null, null);
    return new Supervisor(SupervisorNode.create(parent, name, tag, logic), startup);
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
   *     not retried, and has disturbed nobody. Also if they need a lock that the caller holds; the
   *     child then ends once it has got that lock.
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
      up.joinUnlessLockedOut();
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

  /** Returns the living actors and pools among the children, oldest first. */
  public List<ActorRef<?>> children() {
    ImmutableList.Builder<ActorRef<?>> refs = ImmutableList.builder();
    for (Node child : subtree.childList()) {
      Object face = child instanceof SupervisorNode below ? below.ref() : child;
      if (child.exit() == null && face instanceof ActorRef<?> ref) {
        refs.add(ref);
      }
    }
    return refs.build();
  }

  /**
   * Gives one child a new instance once its current call has returned, or each worker of a pool.
   * That is no failure: it counts against no limit, waits for no backoff of the child's own, and
   * restarts no sibling. The mailbox is kept.
   *
   * @return a future that completes when the new instance is up. It fails with a {@link
   *     StartException} if that start fails, after which the policy applies, and with an {@link
   *     IllegalStateException} if the child is temporary, is stopping or ends first.
   * @throws IllegalArgumentException if it is not a child of this supervisor
   */
  public CompletableFuture<Void> restart(ActorRef<?> child) {
    Node node = Nodes.behind(checkNotNull(child, "child must not be null"));
    checkArgument(
        node.parentIfAny() == subtree && node.path().equals(child.path()),
        "%s is not a child of %s",
        child.path(),
        this);
    Promise<@Nullable Void> done = new Promise<>(subtree.waits(), node);
    Consumer<Exit> ended =
        exit ->
            done.fail(
                new IllegalStateException(
                    node.briefPath() + " has ended", exit.failure().orElse(null)));
    node.observe(ended);
    done.whenSettled((value, failure) -> node.unobserve(ended));
    subtree.execute(logic -> ((Supervision) logic).restartOnRequest((Member) node, done));
    return done;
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

  /**
   * Sets a deadline for a later stop, and stops nothing. It counts from when this supervisor begins
   * to stop, for any reason: because it gives up, an essential child ends, or it is closed.
   */
  public void setStopDeadline(Duration deadline) {
    subtree.setStopDeadline(Durations.nanos(deadline, "the stop deadline"));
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
