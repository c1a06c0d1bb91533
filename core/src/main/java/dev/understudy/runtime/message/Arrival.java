package dev.understudy.runtime.message;

import org.jspecify.annotations.Nullable;

/**
 * An item in a queue whose batches linger, with the time at which it was queued. Whoever takes it
 * out unwraps it.
 */
public record Arrival(Object item, long time) {
  /** Returns the item that was sent, given what a queue has held. */
  public static @Nullable Object unwrap(@Nullable Object queued) {
    return queued instanceof Arrival arrival ? arrival.item : queued;
  }
}
