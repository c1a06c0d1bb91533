package dev.understudy.runtime.system;

import dev.understudy.actor.Lane;
import dev.understudy.actor.Propagator;
import dev.understudy.event.Listener;
import dev.understudy.spi.Simulator;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a system's builder has been told. The collections are copied while the system is built. */
public record SystemSettings(
    String name,
    int threads,
    int maxBlockingThreads,
    int hardLimit,
    long patienceNanos,
    boolean daemon,
    @Nullable Duration hookDeadline,
    boolean stallDetection,
    boolean strictStalls,
    Map<Lane, Long> stallThresholds,
    List<Listener> listeners,
    List<Propagator<?>> propagators,
    @Nullable String pathKey,
    @Nullable Simulator simulator) {}
