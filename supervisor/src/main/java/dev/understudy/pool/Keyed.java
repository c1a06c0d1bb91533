package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Parent;
import dev.understudy.pool.keyed.KeySpecs;
import dev.understudy.pool.keyed.KeyedGroup;
import dev.understudy.pool.routing.RoutedPool;
import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.tree.Recovery;
import dev.understudy.supervisor.Policy;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * An actor for each key, started by the key's first message. A key has at most one instance at a
 * time: the old one's {@code onStop} has returned before the next is built. A key that fails
 * disturbs no other. Safe for any thread. Not for users to implement.
 *
 * @param <K> the type of the keys, which are compared by {@code equals} and must not change
 * @param <M> the type of the messages
 */
public interface Keyed<K, M> {
  /**
   * Begins a group whose actors differ only in their key.
   *
   * @param name as for {@link ActorSpec#withName}
   * @param factory builds each instance of a key, on that key's lane
   */
  static <K, M> Builder<K, M> builder(String name, Mapper<K, ? extends Actor<M>> factory) {
    checkNotNull(factory, "the keys' factory must not be null");
    return new Builder<>(name, configure -> KeySpecs.alike(factory, configure));
  }

  /**
   * Begins a group with a spec for each key, such as that of a batching actor.
   *
   * @param specs called on a sender's thread when the key has no actor, perhaps more than once, so
   *     leave the work to the spec's factory. The spec's name is not used. If it throws, the key
   *     gives up at once, with that cause.
   */
  static <K, M> Builder<K, M> fromSpecs(String name, Mapper<K, ActorSpec<M>> specs) {
    checkNotNull(specs, "the function that gives the keys' specs must not be null");
    return new Builder<>(name, configure -> KeySpecs.each(specs, configure));
  }

  /**
   * Returns the way to a key, which is also its actor's {@code context.self()}. It starts nothing,
   * holds no actor, and equals every other reference to that key in this group.
   *
   * <p>Its {@code stop} ends the key's present actor, if there is one, and the next message starts
   * another. So the reference lasts as long as the group: its {@code termination}, and a watch on
   * it, tell of the group's end.
   */
  ActorRef<M> ref(K key);

  /** Returns how many keys have an actor, those that are starting or stopping included. */
  int active();

  /**
   * Refuses sends from outside the group and returns. All keys drain together, and may go on
   * sending to each other for 1,000 hops. When none has anything left to do, they all end.
   */
  void stop();

  /** As {@link #stop()}, but cut short as {@link ActorRef#stop(Duration)} describes. */
  void stop(Duration deadline);

  /** Returns a new future that completes, normally, when the group has ended for good. */
  CompletableFuture<Exit> termination();

  /** Returns the names from the root to this group, such as {@code /app/accounts}. */
  String path();

  /**
   * The settings of a group. Unless {@link #idleTimeout} or {@link #maxActive} is set, no actor is
   * ever passivated. Not safe for several threads.
   *
   * @param <K> the type of the keys
   * @param <M> the type of the messages
   */
  final class Builder<K, M> {
    private final String name;
    private final Function<UnaryOperator<ActorSpec<M>>, KeySpecs<K, M>> specs;
    private UnaryOperator<ActorSpec<M>> configure = spec -> spec;
    private Recovery.Rules rules = Recovery.rulesOf(RoutedPool.DEFAULT_POLICY);
    private long idleNanos = Durations.FOREVER;
    private int maxActive = Integer.MAX_VALUE;

    private Builder(String name, Function<UnaryOperator<ActorSpec<M>>, KeySpecs<K, M>> specs) {
      this.name = Names.check(name);
      this.specs = specs;
    }

    /**
     * Passivates an actor that has had nothing under way for this long, or up to a sixteenth
     * longer. Its {@code onStop} is told {@link Exit.Reason#PASSIVATED}, and its fields are lost.
     */
    public Builder<K, M> idleTimeout(Duration timeout) {
      idleNanos = Durations.nanos(timeout, "the idle timeout");
      return this;
    }

    /**
     * Limits how many keys have an actor. To make room, roughly the least recently used of those
     * with nothing under way is passivated. If there is none, a send to a new key is slowed as at a
     * full mailbox, unless it comes from one of the group's own keys.
     */
    public Builder<K, M> maxActive(int keys) {
      checkArgument(keys > 0, "maxActive must be at least 1, got %s", keys);
      maxActive = keys;
      return this;
    }

    /**
     * Sets what a key does when it fails. Where a supervisor would stop the child or fail itself,
     * and after five failed starts in a row, the key gives up: its mail is dead-lettered, and its
     * next message starts it afresh. Default: it restarts without limit, at once after a message,
     * and after a failed start with a backoff from 50 ms.
     *
     * @throws IllegalArgumentException unless the policy is {@link Policy#oneForOne}
     */
    public Builder<K, M> policy(Policy policy) {
      rules = Recovery.rulesOf(checkNotNull(policy, "policy must not be null"));
      return this;
    }

    /**
     * Changes the keys' spec, to set its capacity or lane, say. Several changes apply in order.
     * They are made once for the whole group, or after {@link Keyed#fromSpecs}, to each spec.
     */
    public Builder<K, M> configure(UnaryOperator<ActorSpec<M>> change) {
      checkNotNull(change, "the function that configures the spec must not be null");
      UnaryOperator<ActorSpec<M>> earlier = configure;
      configure =
          spec -> checkNotNull(change.apply(earlier.apply(spec)), "configure returned a null spec");
      return this;
    }

    /**
     * Adds a group to the parent and returns at once.
     *
     * @throws IllegalArgumentException if the name is taken
     * @throws IllegalStateException if the parent is stopping or has ended
     */
    public Keyed<K, M> build(Parent parent) {
      checkNotNull(parent, "parent must not be null");
      return KeyedGroup.create(
          parent,
          name,
          new KeyedGroup.Terms<>(specs.apply(configure), rules, idleNanos, maxActive));
    }
  }
}
