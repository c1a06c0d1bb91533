package dev.understudy.nats.stream;

import java.time.Duration;
import java.util.Optional;

/**
 * The settings that belong to an inbox, and that the broker stores. An empty one takes what is
 * stored, or the default.
 */
public record StreamSpec(
    String name,
    Optional<Integer> capacity,
    Optional<Integer> replicas,
    Optional<Duration> ackWait) {}
