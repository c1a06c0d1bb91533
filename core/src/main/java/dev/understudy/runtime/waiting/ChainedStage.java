package dev.understudy.runtime.waiting;

import static com.google.common.base.Preconditions.checkNotNull;

import java.lang.ref.WeakReference;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A stage chained from a {@link Promise}. The superclass completes it and runs its dependents. It
 * knows its source only to tell who is waited for, and weakly, so it keeps nothing alive.
 */
class ChainedStage<T extends @Nullable Object> extends AwaitableFuture<T> {
  private final Function<String, RuntimeException> refusal;
  private volatile @Nullable WeakReference<AwaitableFuture<?>> source;
  private volatile @Nullable Composition composition;

  ChainedStage(AwaitableFuture<?> source) {
    super(source.waits);
    refusal = source.stageRefusal();
    if (!source.hasOutcome()) {
      this.source = new WeakReference<>(source);
    }
    if (source.has(TIMED | AFTER_TIMED)) {
      raise(AFTER_TIMED);
    }
  }

  @Override
  final @Nullable AwaitableFuture<?> needs() {
    Composition composed = composition;
    WeakReference<AwaitableFuture<?>> inner = composed == null ? null : composed.inner;
    WeakReference<AwaitableFuture<?>> next = inner == null ? source : inner;
    return next == null || hasOutcome() ? null : next.get();
  }

  @Override
  protected final Function<String, RuntimeException> stageRefusal() {
    return refusal;
  }

  /** Hears of a completion by the superclass, which calls nothing that could be overridden. */
  @Override
  final void beforeWait() {
    if (raise(OBSERVED)) {
      CompletableFuture<T> unused = whenComplete((value, cause) -> wakeWaiters());
    }
  }

  @Override
  public int getNumberOfDependents() {
    return Math.max(0, super.getNumberOfDependents() - (has(OBSERVED) ? 1 : 0));
  }

  /** Completes this stage with the value, or with the failure if there is one. */
  final boolean finish(T value, @Nullable Throwable failure) {
    // Waiters go first, because chained code may take long or wait for one of them.
    raise(ENDING);
    wakeWaiters();
    return failure == null ? super.complete(value) : super.completeExceptionally(failure);
  }

  @Override
  public boolean complete(T value) {
    return finish(value, null);
  }

  @Override
  @SuppressWarnings("NullAway") // the value is unused beside a failure
  public boolean completeExceptionally(Throwable cause) {
    return finish(null, checkNotNull(cause));
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    return (!isDone() && completeExceptionally(new CancellationException())) || isCancelled();
  }

  @Override
  public CompletionStage<T> minimalCompletionStage() {
    return relayTo(new MinimalStage<>(this, Runnable::run));
  }

  /** Has the other stage complete as a copy of this one does. */
  final ChainedStage<T> relayTo(ChainedStage<T> other) {
    CompletableFuture<Boolean> unused =
        handle(
            (value, cause) ->
                other.finish(value, cause == null ? null : QuietCompletion.wrap(cause)));
    return other;
  }

  /** Either of two sources completes the stage, so it needs neither. */
  private static <U> CompletableFuture<U> ofEither(CompletableFuture<U> stage) {
    if (stage instanceof ChainedStage<U> ours) {
      ours.source = null;
    }
    return stage;
  }

  @Override
  public <U> CompletableFuture<U> applyToEither(
      CompletionStage<? extends T> other, Function<? super T, U> fn) {
    return ofEither(super.applyToEither(other, fn));
  }

  @Override
  public <U> CompletableFuture<U> applyToEitherAsync(
      CompletionStage<? extends T> other, Function<? super T, U> fn) {
    return ofEither(super.applyToEitherAsync(other, fn));
  }

  @Override
  public <U> CompletableFuture<U> applyToEitherAsync(
      CompletionStage<? extends T> other, Function<? super T, U> fn, Executor executor) {
    return ofEither(super.applyToEitherAsync(other, fn, executor));
  }

  @Override
  public CompletableFuture<Void> acceptEither(
      CompletionStage<? extends T> other, Consumer<? super T> action) {
    return ofEither(super.acceptEither(other, action));
  }

  @Override
  public CompletableFuture<Void> acceptEitherAsync(
      CompletionStage<? extends T> other, Consumer<? super T> action) {
    return ofEither(super.acceptEitherAsync(other, action));
  }

  @Override
  public CompletableFuture<Void> acceptEitherAsync(
      CompletionStage<? extends T> other, Consumer<? super T> action, Executor executor) {
    return ofEither(super.acceptEitherAsync(other, action, executor));
  }

  @Override
  public CompletableFuture<Void> runAfterEither(CompletionStage<?> other, Runnable action) {
    return ofEither(super.runAfterEither(other, action));
  }

  @Override
  public CompletableFuture<Void> runAfterEitherAsync(CompletionStage<?> other, Runnable action) {
    return ofEither(super.runAfterEitherAsync(other, action));
  }

  @Override
  public CompletableFuture<Void> runAfterEitherAsync(
      CompletionStage<?> other, Runnable action, Executor executor) {
    return ofEither(super.runAfterEitherAsync(other, action, executor));
  }

  @Override
  public <U> CompletableFuture<U> thenCompose(
      Function<? super T, ? extends CompletionStage<U>> fn) {
    return compose(fn, noted -> super.thenCompose(noted));
  }

  @Override
  public <U> CompletableFuture<U> thenComposeAsync(
      Function<? super T, ? extends CompletionStage<U>> fn) {
    return compose(fn, noted -> super.thenComposeAsync(noted));
  }

  @Override
  public <U> CompletableFuture<U> thenComposeAsync(
      Function<? super T, ? extends CompletionStage<U>> fn, Executor executor) {
    return compose(fn, noted -> super.thenComposeAsync(noted, executor));
  }

  @Override
  public CompletableFuture<T> exceptionallyCompose(
      Function<Throwable, ? extends CompletionStage<T>> fn) {
    return compose(fn, noted -> super.exceptionallyCompose(noted));
  }

  @Override
  public CompletableFuture<T> exceptionallyComposeAsync(
      Function<Throwable, ? extends CompletionStage<T>> fn) {
    return compose(fn, noted -> super.exceptionallyComposeAsync(noted));
  }

  @Override
  public CompletableFuture<T> exceptionallyComposeAsync(
      Function<Throwable, ? extends CompletionStage<T>> fn, Executor executor) {
    return compose(fn, noted -> super.exceptionallyComposeAsync(noted, executor));
  }

  /** Chains a composed stage that, once the function has run, needs the stage which it returned. */
  private static <A, U> CompletableFuture<U> compose(
      Function<A, ? extends CompletionStage<U>> fn,
      Function<Function<A, CompletionStage<U>>, CompletableFuture<U>> chain) {
    checkNotNull(fn);
    Composition composition = new Composition();
    ChainedStage<U> stage =
        (ChainedStage<U>) chain.apply(input -> composition.note(fn.apply(input)));
    stage.composition = composition;
    composition.outer = new WeakReference<>(stage);
    return stage;
  }

  /** Links a composed stage to its inner one. The function may run before the former is known. */
  private static final class Composition {
    private volatile @Nullable WeakReference<AwaitableFuture<?>> outer;
    private volatile @Nullable WeakReference<AwaitableFuture<?>> inner;

    <U> CompletionStage<U> note(CompletionStage<U> returned) {
      inner = new WeakReference<>(returned instanceof AwaitableFuture<?> ours ? ours : null);
      WeakReference<AwaitableFuture<?>> known = outer;
      AwaitableFuture<?> stage = known == null ? null : known.get();
      if (stage != null) {
        stage.needsChanged();
      }
      return returned;
    }
  }
}
