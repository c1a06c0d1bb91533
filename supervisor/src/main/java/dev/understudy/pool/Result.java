package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What one item of {@link WorkerPool#mapAll} returned or threw. Immutable.
 *
 * @param <R> the type of the value
 */
public final class Result<R extends @Nullable Object> {
  private final @Nullable R value;
  private final @Nullable Throwable failure;

  private Result(@Nullable R value, @Nullable Throwable failure) {
    this.value = value;
    this.failure = failure;
  }

  /** Returns the result of an item that returned the value. */
  public static <R extends @Nullable Object> Result<R> succeeded(@Nullable R value) {
    return new Result<>(value, null);
  }

  /** Returns the result of an item that threw. */
  public static <R extends @Nullable Object> Result<R> failed(Throwable failure) {
    return new Result<>(null, checkNotNull(failure, "the failure must not be null"));
  }

  /** Returns whether the item returned. */
  public boolean isSuccess() {
    return failure == null;
  }

  /**
   * Returns what the item returned, which may be null.
   *
   * @throws IllegalStateException if it threw, with that as the cause
   */
  @SuppressWarnings("NullAway") // null only if the mapper returned it
  public R value() {
    if (failure != null) {
      throw new IllegalStateException("the item has no value, because it failed", failure);
    }
    return value;
  }

  /** Returns what the item threw, if it did. */
  public Optional<Throwable> failure() {
    return Optional.ofNullable(failure);
  }

  @Override
  public String toString() {
    return failure == null ? "Success[" + value + "]" : "Failure[" + failure + "]";
  }
}
