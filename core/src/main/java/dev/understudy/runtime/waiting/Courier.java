package dev.understudy.runtime.waiting;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Makes a future done without running its dependents, for which {@link CompletableFuture} has no
 * method. The copy of a finished future is made by {@link #newIncompleteFuture} and is born done,
 * with no look at dependents, since a new future has none. So a courier names the target as its
 * copy.
 */
final class Courier<T extends @Nullable Object> extends CompletableFuture<T> {
  private final CompletableFuture<T> target;

  private Courier(CompletableFuture<T> target) {
    this.target = target;
  }

  /** Sets the target's outcome. Any later {@code complete} on it runs the dependents. */
  static <T extends @Nullable Object> void deliver(
      CompletableFuture<T> target, T value, @Nullable CompletionException failure) {
    Courier<T> courier = new Courier<>(target);
    if (failure == null) {
      courier.obtrudeValue(value);
    } else {
      courier.obtrudeException(failure);
    }
    CompletableFuture<T> unused = courier.copy();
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
