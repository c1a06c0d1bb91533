package dev.understudy.micrometer;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** The meters that one system has in one registry, kept so that they can be removed. */
final class Meters {
  private final MeterRegistry registry;
  private final Tags common;

  /** Each meter with its source, which the registry holds only weakly. */
  private final Map<Meter, Object> all = new ConcurrentHashMap<>();

  private volatile boolean removed;

  Meters(MeterRegistry registry, Tags common) {
    this.registry = registry;
    this.common = common;
  }

  static String tagValue(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }

  long now() {
    return registry.config().clock().monotonicTime();
  }

  void gauge(String name, String description, LongSupplier value, String... tags) {
    keep(
        Gauge.builder(name, value, LongSupplier::getAsLong)
            .description(description)
            .tags(common.and(tags))
            .register(registry),
        value);
  }

  void total(String name, String description, LongSupplier value, String... tags) {
    // A sum of counts that threads hand over as they end can be read too low for a moment.
    AtomicLong highest = new AtomicLong();
    LongSupplier rising = () -> highest.accumulateAndGet(value.getAsLong(), Math::max);
    keep(
        FunctionCounter.builder(name, rising, LongSupplier::getAsLong)
            .description(description)
            .tags(common.and(tags))
            .register(registry),
        rising);
  }

  Counter counter(String name, String description, String... tags) {
    Counter counter =
        Counter.builder(name).description(description).tags(common.and(tags)).register(registry);
    keep(counter, counter);
    return counter;
  }

  private void keep(Meter meter, Object source) {
    all.putIfAbsent(meter, source);
    // An event or a reading may have been under way when the others were removed.
    if (removed) {
      registry.remove(meter);
    }
  }

  void removeAll() {
    removed = true;
    all.keySet().forEach(registry::remove);
  }
}
