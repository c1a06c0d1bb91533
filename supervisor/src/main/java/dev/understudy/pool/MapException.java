package dev.understudy.pool;

import java.util.OptionalLong;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Ends a parallel map early. The cause is what an item threw, a {@link TimeoutException} at the
 * deadline, or a {@link RejectedExecutionException} if the pool was stopped under it.
 */
public final class MapException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** The position of the item that threw, or null. */
  private final @Nullable Long index;

  /** For an item that failed, in a map on the named pool. */
  public MapException(String pool, long index, Throwable cause) {
    super("item " + index + " of a map on " + pool + " threw " + cause.getClass().getName(), cause);
    this.index = index;
  }

  /** For a map on the named pool that ended early, through no item's fault. */
  public MapException(String pool, String why, Throwable cause) {
    super("a map on " + pool + " ended early: " + why, cause);
    this.index = null;
  }

  /** Returns the position in the input of the item that threw, from 0, if that was the cause. */
  public OptionalLong index() {
    return index == null ? OptionalLong.empty() : OptionalLong.of(index);
  }
}
