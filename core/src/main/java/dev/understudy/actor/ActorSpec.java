package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeoutException;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * How to build and run an actor. Immutable, so one spec can serve many actors.
 *
 * @param <M> the type of the actor's messages
 */
public final class ActorSpec<M> {
  private final @Nullable String name;
  final Callable<? extends Actor<M>> factory;
  final Seam.Settings settings;

  private ActorSpec(
      @Nullable String name, Callable<? extends Actor<M>> factory, Seam.Settings settings) {
    this.name = name;
    this.factory = checkNotNull(factory, "the actor's factory must not be null");
    this.settings = settings;
  }

  /**
   * Returns the spec of an anonymous actor, which is named {@code $1}, {@code $2} and so on.
   *
   * @param factory builds each instance, on the actor's lane: the first, and one for each restart
   */
  public static <M> ActorSpec<M> of(Callable<? extends Actor<M>> factory) {
    return new ActorSpec<>(null, factory, Seam.Settings.DEFAULT);
  }

  /** Returns the spec of a named actor. See {@link #withName} and {@link #of(Callable)}. */
  public static <M> ActorSpec<M> of(String name, Callable<? extends Actor<M>> factory) {
    return new ActorSpec<>(Names.check(name), factory, Seam.Settings.DEFAULT);
  }

  /** Returns the name, unless the actor is anonymous. */
  public Optional<String> name() {
    return Optional.ofNullable(name);
  }

  /**
   * Sets the name, which no living sibling may share. It must not be empty, begin with {@code $},
   * or hold a slash, white space or a control character.
   */
  public ActorSpec<M> withName(String name) {
    return new ActorSpec<>(Names.check(name), factory, settings);
  }

  /** Sets how many messages may be queued, not counting the one being handled. Default: 1,024. */
  public ActorSpec<M> withCapacity(int messages) {
    checkArgument(messages > 0, "mailbox capacity must be at least 1, got %s", messages);
    return with(settings.withMailbox(messages, settings.overflow()));
  }

  /** Sets what a full mailbox does. Default: {@link Overflow#BACKPRESSURE}. */
  public ActorSpec<M> withOverflow(Overflow overflow) {
    checkNotNull(overflow, "overflow must not be null");
    return with(settings.withMailbox(settings.capacity(), overflow));
  }

  /** Sets where the actor runs. Default: {@link Lane#shared}, or a pinned parent's thread. */
  public ActorSpec<M> withLane(Lane lane) {
    checkNotNull(lane, "lane must not be null");
    return with(settings.withRunning(lane, settings.attempts()));
  }

  /**
   * Sets how often a message is tried before it counts as failed. Each throw is a failure; if the
   * actor is resumed or restarted, the message comes first. Default: 1.
   */
  public ActorSpec<M> withAttempts(int attempts) {
    checkArgument(attempts > 0, "attempts must be at least 1, got %s", attempts);
    return with(settings.withRunning(settings.lane(), attempts));
  }

  /**
   * Gives every stop of this actor a deadline, as in {@link ActorRef#stop(Duration)}. It also
   * limits how long a restart waits for the old instance. Default: none.
   */
  public ActorSpec<M> withStopTimeout(Duration timeout) {
    long nanos = Durations.nanos(timeout, "the stop timeout");
    return with(settings.withTimeouts(nanos, settings.handlerNanos()));
  }

  /**
   * Limits each call of the handler. One that takes longer is interrupted and, once it returns,
   * fails with a {@link TimeoutException}. Calls are sampled, so this may come up to half the
   * timeout late. Default: none.
   */
  public ActorSpec<M> withHandlerTimeout(Duration timeout) {
    long nanos = Durations.positiveNanos(timeout, "the handler timeout");
    return with(settings.withTimeouts(settings.stopNanos(), nanos));
  }

  /** Passes each new instance through the decorator, and runs what that returns in its place. */
  public ActorSpec<M> withDecorator(UnaryOperator<Actor<M>> decorator) {
    checkNotNull(decorator, "decorator must not be null");
    return new ActorSpec<>(name, () -> decorator.apply(build(factory)), settings);
  }

  private static <M> Actor<M> build(Callable<? extends Actor<M>> factory) throws Exception {
    return checkNotNull(factory.call(), "the actor's factory returned null");
  }

  private ActorSpec<M> with(Seam.Settings changed) {
    return new ActorSpec<>(name, factory, changed);
  }
}
