package dev.understudy.durable.engine;

import dev.understudy.durable.KindStatus;
import dev.understudy.durable.format.Micros;
import dev.understudy.durable.format.Shards;
import dev.understudy.durable.store.Counts;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/** A kind's figures. */
record Status(
    long backlog, Optional<Duration> oldest, long stuckKeys, long deadLetters, int shardsHeld)
    implements KindStatus {
  static Status of(Counts.Count count, long age, int shardsHeld) {
    return new Status(
        count.backlog(),
        count.backlog() == 0 ? Optional.empty() : Optional.of(Micros.duration(age)),
        count.stuckKeys(),
        count.deadLetters(),
        shardsHeld);
  }

  static Map<String, Long> gauges(KindStatus status) {
    Map<String, Long> gauges = new LinkedHashMap<>();
    gauges.put("backlog", status.backlog());
    gauges.put("oldestMillis", status.oldest().orElse(Duration.ZERO).toMillis());
    gauges.put("stuckKeys", status.stuckKeys());
    gauges.put("deadLetters", status.deadLetters());
    gauges.put("shardsHeld", (long) status.shardsHeld());
    gauges.put("shards", (long) Shards.COUNT);
    return gauges;
  }
}
