package dev.understudy.runtime.waiting;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A future whose dependents hang on another, so that it can be done before they run.
 *
 * @param <T> the type of the result
 */
public abstract class ForwardingFuture<T extends @Nullable Object> extends AwaitableFuture<T> {
  ForwardingFuture(Waits waits) {
    super(waits);
  }

  /** Returns the future to chain on, which has or will get this one's outcome. */
  abstract CompletableFuture<T> head();

  @Override
  public final <U> CompletableFuture<U> thenApply(Function<? super T, ? extends U> fn) {
    return head().thenApply(fn);
  }

  @Override
  public final <U> CompletableFuture<U> thenApplyAsync(Function<? super T, ? extends U> fn) {
    return head().thenApplyAsync(fn);
  }

  @Override
  public final <U> CompletableFuture<U> thenApplyAsync(
      Function<? super T, ? extends U> fn, Executor executor) {
    return head().thenApplyAsync(fn, executor);
  }

  @Override
  public final CompletableFuture<Void> thenAccept(Consumer<? super T> action) {
    return head().thenAccept(action);
  }

  @Override
  public final CompletableFuture<Void> thenAcceptAsync(Consumer<? super T> action) {
    return head().thenAcceptAsync(action);
  }

  @Override
  public final CompletableFuture<Void> thenAcceptAsync(
      Consumer<? super T> action, Executor executor) {
    return head().thenAcceptAsync(action, executor);
  }

  @Override
  public final CompletableFuture<Void> thenRun(Runnable action) {
    return head().thenRun(action);
  }

  @Override
  public final CompletableFuture<Void> thenRunAsync(Runnable action) {
    return head().thenRunAsync(action);
  }

  @Override
  public final CompletableFuture<Void> thenRunAsync(Runnable action, Executor executor) {
    return head().thenRunAsync(action, executor);
  }

  @Override
  public final <U, V> CompletableFuture<V> thenCombine(
      CompletionStage<? extends U> other, BiFunction<? super T, ? super U, ? extends V> fn) {
    return head().thenCombine(other, fn);
  }

  @Override
  public final <U, V> CompletableFuture<V> thenCombineAsync(
      CompletionStage<? extends U> other, BiFunction<? super T, ? super U, ? extends V> fn) {
    return head().thenCombineAsync(other, fn);
  }

  @Override
  public final <U, V> CompletableFuture<V> thenCombineAsync(
      CompletionStage<? extends U> other,
      BiFunction<? super T, ? super U, ? extends V> fn,
      Executor executor) {
    return head().thenCombineAsync(other, fn, executor);
  }

  @Override
  public final <U> CompletableFuture<Void> thenAcceptBoth(
      CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> action) {
    return head().thenAcceptBoth(other, action);
  }

  @Override
  public final <U> CompletableFuture<Void> thenAcceptBothAsync(
      CompletionStage<? extends U> other, BiConsumer<? super T, ? super U> action) {
    return head().thenAcceptBothAsync(other, action);
  }

  @Override
  public final <U> CompletableFuture<Void> thenAcceptBothAsync(
      CompletionStage<? extends U> other,
      BiConsumer<? super T, ? super U> action,
      Executor executor) {
    return head().thenAcceptBothAsync(other, action, executor);
  }

  @Override
  public final CompletableFuture<Void> runAfterBoth(CompletionStage<?> other, Runnable action) {
    return head().runAfterBoth(other, action);
  }

  @Override
  public final CompletableFuture<Void> runAfterBothAsync(
      CompletionStage<?> other, Runnable action) {
    return head().runAfterBothAsync(other, action);
  }

  @Override
  public final CompletableFuture<Void> runAfterBothAsync(
      CompletionStage<?> other, Runnable action, Executor executor) {
    return head().runAfterBothAsync(other, action, executor);
  }

  @Override
  public final <U> CompletableFuture<U> applyToEither(
      CompletionStage<? extends T> other, Function<? super T, U> fn) {
    return head().applyToEither(other, fn);
  }

  @Override
  public final <U> CompletableFuture<U> applyToEitherAsync(
      CompletionStage<? extends T> other, Function<? super T, U> fn) {
    return head().applyToEitherAsync(other, fn);
  }

  @Override
  public final <U> CompletableFuture<U> applyToEitherAsync(
      CompletionStage<? extends T> other, Function<? super T, U> fn, Executor executor) {
    return head().applyToEitherAsync(other, fn, executor);
  }

  @Override
  public final CompletableFuture<Void> acceptEither(
      CompletionStage<? extends T> other, Consumer<? super T> action) {
    return head().acceptEither(other, action);
  }

  @Override
  public final CompletableFuture<Void> acceptEitherAsync(
      CompletionStage<? extends T> other, Consumer<? super T> action) {
    return head().acceptEitherAsync(other, action);
  }

  @Override
  public final CompletableFuture<Void> acceptEitherAsync(
      CompletionStage<? extends T> other, Consumer<? super T> action, Executor executor) {
    return head().acceptEitherAsync(other, action, executor);
  }

  @Override
  public final CompletableFuture<Void> runAfterEither(CompletionStage<?> other, Runnable action) {
    return head().runAfterEither(other, action);
  }

  @Override
  public final CompletableFuture<Void> runAfterEitherAsync(
      CompletionStage<?> other, Runnable action) {
    return head().runAfterEitherAsync(other, action);
  }

  @Override
  public final CompletableFuture<Void> runAfterEitherAsync(
      CompletionStage<?> other, Runnable action, Executor executor) {
    return head().runAfterEitherAsync(other, action, executor);
  }

  @Override
  public final <U> CompletableFuture<U> thenCompose(
      Function<? super T, ? extends CompletionStage<U>> fn) {
    return head().thenCompose(fn);
  }

  @Override
  public final <U> CompletableFuture<U> thenComposeAsync(
      Function<? super T, ? extends CompletionStage<U>> fn) {
    return head().thenComposeAsync(fn);
  }

  @Override
  public final <U> CompletableFuture<U> thenComposeAsync(
      Function<? super T, ? extends CompletionStage<U>> fn, Executor executor) {
    return head().thenComposeAsync(fn, executor);
  }

  @Override
  public final CompletableFuture<T> whenComplete(BiConsumer<? super T, ? super Throwable> action) {
    return head().whenComplete(action);
  }

  @Override
  public final CompletableFuture<T> whenCompleteAsync(
      BiConsumer<? super T, ? super Throwable> action) {
    return head().whenCompleteAsync(action);
  }

  @Override
  public final CompletableFuture<T> whenCompleteAsync(
      BiConsumer<? super T, ? super Throwable> action, Executor executor) {
    return head().whenCompleteAsync(action, executor);
  }

  @Override
  public final <U> CompletableFuture<U> handle(BiFunction<? super T, Throwable, ? extends U> fn) {
    return head().handle(fn);
  }

  @Override
  public final <U> CompletableFuture<U> handleAsync(
      BiFunction<? super T, Throwable, ? extends U> fn) {
    return head().handleAsync(fn);
  }

  @Override
  public final <U> CompletableFuture<U> handleAsync(
      BiFunction<? super T, Throwable, ? extends U> fn, Executor executor) {
    return head().handleAsync(fn, executor);
  }

  @Override
  public final CompletableFuture<T> exceptionally(Function<Throwable, ? extends T> fn) {
    return head().exceptionally(fn);
  }

  @Override
  public final CompletableFuture<T> exceptionallyAsync(Function<Throwable, ? extends T> fn) {
    return head().exceptionallyAsync(fn);
  }

  @Override
  public final CompletableFuture<T> exceptionallyAsync(
      Function<Throwable, ? extends T> fn, Executor executor) {
    return head().exceptionallyAsync(fn, executor);
  }

  @Override
  public final CompletableFuture<T> exceptionallyCompose(
      Function<Throwable, ? extends CompletionStage<T>> fn) {
    return head().exceptionallyCompose(fn);
  }

  @Override
  public final CompletableFuture<T> exceptionallyComposeAsync(
      Function<Throwable, ? extends CompletionStage<T>> fn) {
    return head().exceptionallyComposeAsync(fn);
  }

  @Override
  public final CompletableFuture<T> exceptionallyComposeAsync(
      Function<Throwable, ? extends CompletionStage<T>> fn, Executor executor) {
    return head().exceptionallyComposeAsync(fn, executor);
  }

  @Override
  public final CompletableFuture<T> copy() {
    return head().copy();
  }

  @Override
  public final CompletionStage<T> minimalCompletionStage() {
    return head().minimalCompletionStage();
  }
}
