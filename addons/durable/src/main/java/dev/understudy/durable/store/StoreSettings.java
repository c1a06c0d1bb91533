package dev.understudy.durable.store;

import java.time.InstantSource;
import org.jspecify.annotations.Nullable;

/** The settings of one {@code Durable}. Durations are in microseconds. */
public record StoreSettings(
    InstantSource clock, long lease, long pollPeriod, long retention, @Nullable String schema) {}
