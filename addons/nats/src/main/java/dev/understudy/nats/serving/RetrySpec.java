package dev.understudy.nats.serving;

import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;

/** The settings that belong to the serving JVM: how often a message is tried, and how far apart. */
public record RetrySpec(int maxDeliveries, Duration minBackoff, Duration maxBackoff) {
  /** The pause after the given delivery, counted from 1, has failed. */
  public Duration backoffAfter(int delivery) {
    double jitter = 1 + ThreadLocalRandom.current().nextDouble(0.2);
    double nanos = Math.scalb(minBackoff.toNanos() * jitter, delivery - 1);
    return Duration.ofNanos(Math.min((long) nanos, maxBackoff.toNanos()));
  }
}
