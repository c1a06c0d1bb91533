package dev.understudy.runtime.waiting;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A stage that offers only the methods of {@code CompletionStage}, as the JDK's minimal one does.
 */
@SuppressWarnings("DoNotCallSuggester") // it refuses, as the JDK's does
final class MinimalStage<T extends @Nullable Object> extends ContextualStage<T> {
  MinimalStage(AwaitableFuture<?> source, Executor context) {
    super(source, context);
  }

  @Override
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return new MinimalStage<>(this, context);
  }

  @Override
  public CompletableFuture<T> toCompletableFuture() {
    return relayTo(new ContextualStage<>(this, context));
  }

  private static UnsupportedOperationException unsupported() {
    return new UnsupportedOperationException("this is a minimal stage; call toCompletableFuture");
  }

  @Override
  public T get() {
    throw unsupported();
  }

  @Override
  public T get(long timeout, TimeUnit unit) {
    throw unsupported();
  }

  @Override
  public T getNow(T valueIfAbsent) {
    throw unsupported();
  }

  @Override
  public T join() {
    throw unsupported();
  }

  @Override
  public boolean complete(T value) {
    throw unsupported();
  }

  @Override
  public boolean completeExceptionally(Throwable cause) {
    throw unsupported();
  }

  @Override
  public boolean cancel(boolean mayInterruptIfRunning) {
    throw unsupported();
  }

  @Override
  public void obtrudeValue(T value) {
    throw unsupported();
  }

  @Override
  public void obtrudeException(Throwable cause) {
    throw unsupported();
  }

  @Override
  public boolean isDone() {
    throw unsupported();
  }

  @Override
  public boolean isCancelled() {
    throw unsupported();
  }

  @Override
  public boolean isCompletedExceptionally() {
    throw unsupported();
  }

  @Override
  public int getNumberOfDependents() {
    throw unsupported();
  }

  @Override
  public CompletableFuture<T> completeAsync(Supplier<? extends T> supplier, Executor executor) {
    throw unsupported();
  }

  @Override
  public CompletableFuture<T> orTimeout(long timeout, TimeUnit unit) {
    throw unsupported();
  }

  @Override
  public CompletableFuture<T> completeOnTimeout(T value, long timeout, TimeUnit unit) {
    throw unsupported();
  }

  /** Overrides a method of Java 19. */
  public T resultNow() {
    throw unsupported();
  }

  /** Overrides a method of Java 19. */
  public Throwable exceptionNow() {
    throw unsupported();
  }
}
