package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.runtime.naming.Names;
import dev.understudy.runtime.time.Durations;
import dev.understudy.runtime.time.Pacing;
import dev.understudy.runtime.time.RetryBackoff;
import java.time.Duration;
import java.util.List;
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
  /**
   * Code that takes one value and may throw.
   *
   * @param <T> the type of the value
   */
  @FunctionalInterface
  public interface Handler<T extends @Nullable Object> {
    /**
     * Handles the value.
     *
     * @throws Exception to fail the message and the actor
     */
    void handle(T value) throws Exception;
  }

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

  /**
   * Returns the spec of an actor that needs neither hooks nor a context. Give the lambda's
   * parameter its type, as in {@code (String line) -> ...}, and calls can be chained on the result.
   * The one handler serves every instance, so in a pool it runs on several threads at once.
   */
  public static <M> ActorSpec<M> handling(String name, Handler<M> handler) {
    checkNotNull(handler, "the handler must not be null");
    Actor<M> actor = (message, context) -> handler.handle(message);
    return of(name, () -> actor);
  }

  /**
   * Returns the spec of an actor that takes its messages in batches. A batch is all that is queued,
   * up to {@code maxSize}. It is delivered when it has that size, when its first message has waited
   * for {@code linger}, when the mailbox is full, or when the actor or an ancestor begins to stop.
   * Until then its messages stay in the mailbox.
   *
   * @param linger zero to take what is there without waiting
   * @param factory builds each instance, as for {@link #of(Callable)}
   * @throws IllegalArgumentException if the size is below 1 or the linger is negative
   */
  public static <M> ActorSpec<M> batching(
      String name, int maxSize, Duration linger, Callable<? extends BatchActor<M>> factory) {
    checkArgument(maxSize > 0, "a batch's maximum size must be at least 1, got %s", maxSize);
    Pacing pacing = new Pacing(maxSize, Durations.nanos(linger, "a batch's linger"), null, null);
    checkNotNull(factory, "the actor's factory must not be null");
    return new ActorSpec<>(
        Names.check(name),
        () -> new BatchReceiver<M>(build(factory)),
        Seam.Settings.DEFAULT.withPacing(pacing));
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
   * Waits before each further {@linkplain #withAttempts attempt} at a message: {@code min} before
   * the second, and twice as long each time, with some jitter, up to {@code max}. The actor takes
   * no other message meanwhile, and holds no thread. In a drain it waits a second at most. Default:
   * no wait.
   *
   * @throws IllegalArgumentException if either is negative, or the minimum is above the maximum
   */
  public ActorSpec<M> withRetryBackoff(Duration min, Duration max) {
    return with(settings.withPacing(settings.pacing().with(RetryBackoff.of(min, max))));
  }

  /**
   * Has each call of the handler wait for the limit, which all actors with that object share. A
   * batch is one call, and so is each attempt. The wait holds no thread, leaves the message in the
   * mailbox, and applies in a drain too. Default: none.
   */
  public ActorSpec<M> withRateLimit(RateLimit limit) {
    checkNotNull(limit, "the rate limit must not be null");
    return with(settings.withPacing(settings.pacing().with(limit.rate)));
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

  /**
   * Passes each new instance through the decorator, and runs what that returns in its place.
   *
   * @throws IllegalStateException if this is a {@linkplain #batching batching} spec
   */
  public ActorSpec<M> withDecorator(UnaryOperator<Actor<M>> decorator) {
    checkNotNull(decorator, "decorator must not be null");
    checkState(
        !settings.pacing().isBatching(),
        "the batching actor \"%s\" cannot take a decorator of single messages; wrap the BatchActor"
            + " in its factory instead",
        name);
    return new ActorSpec<>(name, () -> decorator.apply(build(factory)), settings);
  }

  private static <A> A build(Callable<? extends A> factory) throws Exception {
    return checkNotNull(factory.call(), "the actor's factory returned null");
  }

  private ActorSpec<M> with(Seam.Settings changed) {
    return new ActorSpec<>(name, factory, changed);
  }

  /** A {@link BatchActor} as the runtime calls it: with a list where the message would be. */
  private record BatchReceiver<M>(BatchActor<M> actor) implements Actor<M> {
    @Override
    @SuppressWarnings("unchecked") // a batching spec is never decorated, so no other code sees this
    public void receive(M batch, Context<M> context) throws Exception {
      actor.receive((List<M>) batch, context);
    }

    @Override
    public void onStart(Context<M> context) throws Exception {
      actor.onStart(context);
    }

    @Override
    public void onStop(Context<M> context, Exit exit) throws Exception {
      actor.onStop(context, exit);
    }
  }
}
