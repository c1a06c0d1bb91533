package dev.understudy.micrometer;

import dev.understudy.actor.Snapshot;
import io.micrometer.core.instrument.Counter;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The nodes that share one value of the {@code path} tag, and their figures. */
final class Group {
  final String path;
  final Map<Enum<?>, Counter> events = new ConcurrentHashMap<>();

  /** Added to under the lock of the {@link Groups}. */
  final Map<String, Group> children = new ConcurrentHashMap<>();

  // Guarded by the lock of the binding.
  final Set<Snapshot.Kind> kinds = EnumSet.noneOf(Snapshot.Kind.class);
  long handled;
  long restarts;
  long actors;
  long backlog;
  long capacity;
  long queued;
  long busy;
  long workers;
  long stashed;
  long activeKeys;

  /** The figures that were added to its nodes, by the names of their meters. */
  final Map<String, Long> added = new HashMap<>();

  Group(String path) {
    this.path = path;
  }

  void clearGauges() {
    actors = 0;
    backlog = 0;
    capacity = 0;
    queued = 0;
    busy = 0;
    workers = 0;
    stashed = 0;
    activeKeys = 0;
    added.replaceAll((name, value) -> 0L);
  }
}
