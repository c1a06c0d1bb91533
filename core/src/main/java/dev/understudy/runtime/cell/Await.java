package dev.understudy.runtime.cell;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.actor.ActorSpec;
import dev.understudy.runtime.ask.Ask;
import dev.understudy.runtime.waiting.AwaitableFuture;
import dev.understudy.runtime.waiting.Promise;
import dev.understudy.runtime.waiting.Wait;
import dev.understudy.runtime.waiting.WaitGraph;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * A stage that an actor awaits, and the step that follows. Confined to the turn, but for {@link
 * #arrive}. A stage that never completes keeps this object, which lets go of all else at its end.
 */
final class Await<T extends @Nullable Object> {
  private ActorSpec.@Nullable Handler<? super T> then;
  private @Nullable AwaitableFuture<?> future; // null unless the stage is the library's
  private @Nullable Wait edge; // in the wait graph
  private volatile @Nullable Lifecycle<?> suspended; // whom the outcome has to wake

  // Published by arrived.
  private @Nullable T value;
  private @Nullable Throwable failure;
  private volatile boolean arrived;

  private Await(ActorSpec.Handler<? super T> then) {
    this.then = then;
  }

  static <T extends @Nullable Object> Await<T> of(
      CompletionStage<T> stage, ActorSpec.Handler<? super T> then) {
    Await<T> await = new Await<>(then);
    await.future = stage instanceof AwaitableFuture<?> ours ? ours : null;
    if (stage instanceof Promise<T> promise && !promise.hasListener()) {
      promise.whenSettled(await::arrive); // which needs no callback thread
    } else {
      CompletionStage<T> unused = stage.whenComplete(await::arrive);
    }
    return await;
  }

  private void arrive(@Nullable T result, @Nullable Throwable thrown) {
    value = result;
    failure = thrown;
    arrived = true;
    Lifecycle<?> actor = suspended;
    if (actor != null) {
      actor.poke();
    }
  }

  /** Returns whether the step can run. If not, the actor is poked once it can. */
  boolean isOver(Lifecycle<?> actor) {
    while (!arrived) {
      if (suspended == null) {
        suspend(actor);
      } else if (future == null || edge == null || edge.released() == null) {
        return false;
      } else if (!failAsk(actor, future, edge)) {
        return true;
      }
    }
    return true;
  }

  private void suspend(Lifecycle<?> actor) {
    // Written before arrived is read again, so either that is seen or the poke comes.
    suspended = actor;
    if (future != null) {
      edge = future.beginWait(actor, actor::poke);
      actor.publishWait(edge);
      WaitGraph.check(actor);
    }
  }

  /**
   * Breaks a cycle at the ask, if that is what the stage waits for. Its request is then not run
   * behind the asker's back, and a fallback that is chained on it gets its turn.
   */
  private boolean failAsk(Lifecycle<?> actor, AwaitableFuture<?> awaited, Wait released) {
    Promise<?> source = awaited.source();
    if (source == null || !Ask.isAnswer(source)) {
      return false;
    }
    RuntimeException why = awaited.refusal(released);
    leave(actor);
    edge = null;
    boolean unused = source.fail(why);
    return true;
  }

  /** Runs the step, or throws what the stage failed with. Call {@link #leave} first. */
  @SuppressWarnings("NullAway") // the value is null only where T allows that
  void runStep() throws Exception {
    ActorSpec.Handler<? super T> step = checkNotNull(then);
    AwaitableFuture<?> awaited = future;
    Wait released = arrived ? null : edge;
    forget();
    if (released != null) {
      throw awaited.refusal(released);
    } else if (failure != null) {
      throw Await.<Exception>sneak(unwrap(failure));
    }
    step.handle(value);
  }

  private static Throwable unwrap(Throwable thrown) {
    Throwable cause = thrown;
    // The bound is for causes that form a ring.
    for (int depth = 0; depth < 100 && isWrapper(cause) && cause.getCause() != null; depth++) {
      cause = cause.getCause();
    }
    return cause;
  }

  private static boolean isWrapper(Throwable thrown) {
    return thrown instanceof CompletionException || thrown instanceof ExecutionException;
  }

  @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // every throwable is a failure
  private static <E extends Throwable> E sneak(Throwable thrown) throws E {
    throw (E) thrown;
  }

  /** Ends the actor's wait, so that the outcome wakes it no more. */
  void leave(Lifecycle<?> actor) {
    suspended = null;
    if (edge != null && future != null) {
      actor.publishWait(null);
      future.endWait(edge);
    }
  }

  /** Lets go of the step. */
  void forget() {
    then = null;
    future = null;
    edge = null;
  }
}
