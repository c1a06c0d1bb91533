package dev.understudy.pool;

import org.jspecify.annotations.Nullable;

/**
 * A function for a parallel map, which may throw. Several workers call it at once.
 *
 * @param <T> the type of the items
 * @param <R> the type of the results
 */
@FunctionalInterface
public interface Mapper<T extends @Nullable Object, R extends @Nullable Object> {
  /** Returns the result for one item, which may be null. */
  R apply(T item) throws Exception;
}
