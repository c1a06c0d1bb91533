package dev.understudy.pool;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A deadline and a progress callback for a parallel map. Immutable. */
public final class MapOptions {
  private static final MapOptions DEFAULTS = new MapOptions(Durations.FOREVER, null);

  private final long nanos;
  private final @Nullable LongConsumer progress;

  private MapOptions(long nanos, @Nullable LongConsumer progress) {
    this.nanos = nanos;
    this.progress = progress;
  }

  /** Returns the options with no deadline and no callback. */
  public static MapOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Limits the whole map, from the call, any wait for room included. At the deadline no more items
   * start and the running ones are interrupted, without a wait for them.
   */
  public MapOptions withDeadline(Duration deadline) {
    return new MapOptions(Durations.nanos(deadline, "a map's deadline"), progress);
  }

  /**
   * Reports how many items are done, in rising numbers and one call at a time. For a list it is
   * called on the workers after each chunk, and last with the list's size; for a stream, on the
   * consuming thread before each result. If it throws, the map ends with that cause.
   */
  public MapOptions withProgress(LongConsumer itemsDone) {
    return new MapOptions(nanos, checkNotNull(itemsDone, "the progress callback must not be null"));
  }

  /** Returns the deadline, if there is one. */
  public Optional<Duration> deadline() {
    return nanos == Durations.FOREVER ? Optional.empty() : Optional.of(Duration.ofNanos(nanos));
  }

  /** Returns the progress callback, if there is one. */
  public Optional<LongConsumer> progress() {
    return Optional.ofNullable(progress);
  }
}
