package dev.understudy.blocking;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Parent;
import dev.understudy.actor.Reply;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.log.Log;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Promise;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An object whose methods block, such as a connection or a file, in the hands of an actor. Any
 * thread may have a function run on it. Functions run one at a time, and those of one caller in the
 * order given, so the object need not be thread-safe.
 *
 * <p>The object outlives restarts of its actor. When the actor ends, by {@link #stop} or with its
 * parent, an {@link AutoCloseable} object that was not {@linkplain #takeBack taken back} is closed,
 * once. That happens on the actor's lane, unless the actor ends without an {@code onStop}.
 *
 * @param <H> the type of the object
 */
public final class BlockingHandle<H> {
  static final Duration NO_TIMEOUT = ChronoUnit.FOREVER.getDuration();

  private static final Log log = Log.of(BlockingHandle.class);

  private final H object;

  /** Set by whoever decides the object's fate: the one that takes it back or closes it. */
  private final AtomicBoolean disposed = new AtomicBoolean();

  private final ActorRef<Consumer<H>> owner;

  /**
   * A function of the object.
   *
   * @param <H> the type of the object
   * @param <R> the type of the result
   */
  @FunctionalInterface
  public interface Use<H, R extends @Nullable Object> {
    /**
     * Uses the object, which it must not keep.
     *
     * @throws Exception to fail the call's future
     */
    R apply(H object) throws Exception;
  }

  private BlockingHandle(Parent parent, String name, H object, Lane lane) {
    checkNotNull(parent, "parent must not be null");
    this.object = checkNotNull(object, "the object of a handle must not be null");
    this.owner = parent.spawn(ActorSpec.<Consumer<H>>of(name, Owner::new).withLane(lane));
  }

  /**
   * Hands the object to a new child of the parent, on {@link Lane#blocking}. If {@link
   * Parent#spawn} throws, so does this, and the object stays the caller's.
   */
  public static <H> BlockingHandle<H> create(Parent parent, String name, H object) {
    return create(parent, name, object, Lane.blocking());
  }

  /** As {@link #create(Parent, String, Object)}, on the given lane. */
  public static <H> BlockingHandle<H> create(Parent parent, String name, H object, Lane lane) {
    BlockingHandle<H> handle = new BlockingHandle<>(parent, name, object, lane);
    CompletableFuture<?> unused = handle.owner.termination().thenRun(handle::closeIfForgotten);
    return handle;
  }

  /**
   * Has the function run on the object. This is an {@link ActorRef#ask ask} with no timeout: it
   * waits while 1,024 calls are queued, a call cancelled while queued is not run, and one made
   * after the end fails. An {@link Exception} fails the future alone; an {@link Error} also fails
   * the actor.
   */
  public <R extends @Nullable Object> CompletableFuture<R> call(
      Use<? super H, ? extends R> function) {
    checkNotNull(function, "function must not be null");
    return owner.<R>ask(reply -> held -> answer(function, held, reply), NO_TIMEOUT);
  }

  private static <H, R extends @Nullable Object> void answer(
      Use<? super H, ? extends R> function, H held, Reply<R> reply) {
    try {
      reply.complete(function.apply(held));
    } catch (Exception e) {
      reply.fail(e);
    }
  }

  /**
   * Refuses later calls, and gives the object back, open, once the queued ones have run. The future
   * fails with {@link IllegalStateException} if the object was already taken back or closed, or if
   * a call on it was abandoned. If the future is cancelled, the object is closed instead.
   */
  public CompletableFuture<H> takeBack() {
    boolean mine = disposed.compareAndSet(false, true);
    stop();
    Node node = ((LocalRef<?>) owner).node();
    Promise<H> result = new Promise<>(node.services().waits(), node);
    node.observe(exit -> handOver(mine, exit, result));
    return result;
  }

  /** Runs on the thread that ends the actor, so the object is closed on another. */
  private void handOver(boolean mine, Exit exit, Promise<H> result) {
    if (!mine) {
      result.fail(
          new IllegalStateException(
              "the object of " + owner.path() + " was already taken back or closed"));
    } else if (exit.reason() == Exit.Reason.ABANDONED) {
      result.fail(new IllegalStateException("a call on " + owner.path() + " never returned"));
      result.defaultExecutor().execute(this::closeOffLane);
    } else if (!result.fulfil(object)) {
      result.defaultExecutor().execute(this::closeOffLane);
    }
  }

  /**
   * Refuses later calls; the actor runs the queued ones, closes the object and ends. Returns at
   * once.
   */
  public void stop() {
    owner.stop();
  }

  /** As {@link #stop()}, cut short as {@link ActorRef#stop(Duration)} describes. */
  public void stop(Duration deadline) {
    owner.stop(deadline);
  }

  /**
   * Returns a new future that completes, normally, when the actor has ended. What the object's
   * {@code close} throws is the {@linkplain Exit#failure failure} of the exit.
   */
  public CompletableFuture<Exit> termination() {
    return owner.termination();
  }

  /** Queues an action unless the actor is ending. For callers that queue one at a time. */
  void post(Consumer<H> action) {
    owner.offer(action);
  }

  private void closeObject() throws Exception {
    if (object instanceof AutoCloseable closeable) {
      closeable.close();
    }
  }

  /** An actor that is abandoned, or ends between two instances, gets no last {@code onStop}. */
  private void closeIfForgotten() {
    if (disposed.compareAndSet(false, true)) {
      closeOffLane();
    }
  }

  private void closeOffLane() {
    try {
      Blocking.run(this::closeObject);
    } catch (Exception e) {
      log.warn("The object of {} failed to close", owner.path(), e);
    }
  }

  @Override
  public String toString() {
    return "BlockingHandle[" + owner.path() + "]";
  }

  private final class Owner implements Actor<Consumer<H>> {
    @Override
    public void receive(Consumer<H> action, Context<Consumer<H>> context) {
      action.accept(object);
    }

    @Override
    public void onStop(Context<Consumer<H>> context, Exit exit) throws Exception {
      if (exit.reason() != Exit.Reason.RESTARTING && disposed.compareAndSet(false, true)) {
        closeObject();
      }
    }
  }
}
