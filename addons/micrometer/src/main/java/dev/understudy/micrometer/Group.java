package dev.understudy.micrometer;

import dev.understudy.actor.Snapshot;
import io.micrometer.core.instrument.Counter;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The nodes that share one value of the {@code path} tag, and their figures. */
final class Group {
  final String path;
  final Map<Enum<?>, Counter> events = new ConcurrentHashMap<>();

  /** Added to under the lock of the {@link Groups}. */
  final Map<String, Group> children = new ConcurrentHashMap<>();

  /** Whether a pool has been seen here. Its workers are alike, so they are summed. */
  volatile boolean pool;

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
  }
}
