package dev.understudy.pool.map;

import dev.understudy.pool.MapException;
import dev.understudy.pool.MapOptions;
import dev.understudy.runtime.time.Durations;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A map's options, as it applies them. */
record MapTerms(long nanos, @Nullable LongConsumer progress) {
  static MapTerms of(MapOptions options) {
    return new MapTerms(
        options.deadline().map(Duration::toNanos).orElse(Durations.FOREVER),
        options.progress().orElse(null));
  }

  MapException timedOut(String pool) {
    String why = "its deadline of " + Duration.ofNanos(nanos) + " has passed";
    return new MapException(pool, why, new TimeoutException(why));
  }
}
