package dev.understudy.nats.serving;

import static com.google.common.base.Preconditions.checkNotNull;
import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorRef;
import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Cancellable;
import dev.understudy.actor.Context;
import dev.understudy.actor.Exit;
import dev.understudy.nats.serving.DeliveryScope.Step;
import dev.understudy.nats.serving.JobRunner.Attempt;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.tree.NodeHandle;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionStage;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A user's worker, with the acknowledgement of each job after its last step. A handler that returns
 * may have put the rest of its job off, so the worker gets a context that tells this class of that.
 * Confined to the actor's turn.
 */
final class AcknowledgingWorker<M> implements Actor<M> {
  private final Actor<M> worker;
  private final JobRunner<M> runner;

  private @Nullable Context<M> watched;
  private @Nullable Attempt current;
  private boolean awaiting;

  AcknowledgingWorker(Actor<M> worker, JobRunner<M> runner) {
    this.worker = worker;
    this.runner = runner;
  }

  private Context<M> watched(Context<M> context) {
    if (watched == null) {
      watched = new WatchedContext(context);
    }
    return watched;
  }

  @Override
  public void onStart(Context<M> context) throws Exception {
    worker.onStart(watched(context));
  }

  @Override
  public void receive(M message, Context<M> context) throws Exception {
    Step handler = () -> worker.receive(message, watched(context));
    current = runner.start(message, handler);
    if (current != null) {
      run(current, handler);
    }
  }

  private void run(Attempt attempt, Step step) throws Exception {
    awaiting = false;
    try {
      attempt.delivery().run(step);
    } catch (Throwable e) {
      end(attempt, e);
      throw e;
    }
    if (!awaiting) {
      // A handler that restores the flag and returns has, as a rule, left its job unfinished.
      boolean interrupted = Thread.currentThread().isInterrupted();
      end(attempt, interrupted ? new InterruptedException("the handler was cut short") : null);
    }
  }

  private void end(Attempt attempt, @Nullable Throwable failure) {
    current = null;
    runner.end(attempt, failure);
  }

  /** A job that is still open here awaited a stage that has failed, or is no longer waited for. */
  @Override
  public void onStop(Context<M> context, Exit exit) throws Exception {
    if (current != null) {
      end(
          current,
          exit.failure()
              .orElseGet(() -> new CancellationException("the worker ended in an await")));
    }
    worker.onStop(watched(context), exit);
  }

  /** A handle too, so that it can be the parent of a supervisor or a pool. */
  private final class WatchedContext implements Context<M>, NodeHandle {
    private final Context<M> real;

    WatchedContext(Context<M> real) {
      this.real = real;
    }

    @Override
    public <T extends @Nullable Object> void await(
        CompletionStage<T> stage, ActorSpec.Handler<? super T> then) {
      checkNotNull(then, "the step to follow must not be null");
      Attempt attempt = current;
      if (attempt == null) {
        real.await(stage, then);
      } else {
        real.await(stage, value -> run(attempt, () -> then.handle(value)));
        awaiting = true;
      }
    }

    @Override
    public void stash() {
      checkState(
          current == null,
          "a message of an inbox cannot be stashed, since the pool takes no other in its place;"
              + " await what it needs, or throw to have it delivered again");
      real.stash();
    }

    @Override
    public void unstashAll() {
      real.unstashAll();
    }

    @Override
    public Node node() {
      return ((NodeHandle) real).node();
    }

    @Override
    public Node nodeAsParent() {
      return ((NodeHandle) real).nodeAsParent();
    }

    @Override
    public <C> ActorRef<C> spawn(ActorSpec<C> spec) {
      return real.spawn(spec);
    }

    @Override
    public ActorSystem system() {
      return real.system();
    }

    @Override
    public ActorRef<M> self() {
      return real.self();
    }

    @Override
    public void watch(ActorRef<?> other, Function<Exit, ? extends M> notice) {
      real.watch(other, notice);
    }

    @Override
    public Cancellable after(Duration delay, M message) {
      return real.after(delay, message);
    }

    @Override
    public Cancellable after(String name, Duration delay, M message) {
      return real.after(name, delay, message);
    }

    @Override
    public Cancellable at(Instant time, M message) {
      return real.at(time, message);
    }

    @Override
    public Cancellable whenIdle(Duration quiet, M message) {
      return real.whenIdle(quiet, message);
    }

    @Override
    public Cancellable every(Duration period, M message) {
      return real.every(period, message);
    }

    @Override
    public <T extends @Nullable Object> void pipe(
        CompletionStage<T> stage,
        BiFunction<@Nullable T, @Nullable Throwable, ? extends M> toMessage) {
      real.pipe(stage, toMessage);
    }
  }
}
