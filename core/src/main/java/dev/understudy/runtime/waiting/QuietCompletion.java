package dev.understudy.runtime.waiting;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Makes a future done without running its dependents, for which {@link CompletableFuture} has no
 * method. The copy of a finished future is made by {@link #newIncompleteFuture} and is born done,
 * with no look at dependents, since a new future has none. So this class names the target as its
 * copy.
 */
final class QuietCompletion<T extends @Nullable Object> extends CompletableFuture<T> {
  private final CompletableFuture<T> target;

  private QuietCompletion(CompletableFuture<T> target) {
    this.target = target;
  }

  /** Sets the target's outcome. Any later {@code complete} on it runs the dependents. */
  static <T extends @Nullable Object> void deliver(
      CompletableFuture<T> target, T value, @Nullable CompletionException failure) {
    QuietCompletion<T> source = new QuietCompletion<>(target);
    if (failure == null) {
      source.obtrudeValue(value);
    } else {
      source.obtrudeException(failure);
    }
    CompletableFuture<T> unused = source.copy();
  }

  /** Returns the failure in the form that a copy has it in. */
  static CompletionException wrap(Throwable cause) {
    try {
      return cause instanceof CompletionException same ? same : new CompletionException(cause);
    } catch (RuntimeException unprintable) {
      return new CompletionException(cause.getClass().getName(), cause);
    }
  }

  @Override
  @SuppressWarnings("unchecked") // only copy calls it, for a future of the same type
  public <U> CompletableFuture<U> newIncompleteFuture() {
    return (CompletableFuture<U>) target;
  }
}
