package dev.understudy.actor;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The timers, watches and pipes of one instance, which end with it. */
final class Attachments {
  final Cell<?> cell;

  /** Concurrent, because any thread may cancel a timer. */
  final Set<Tick> ticks = ConcurrentHashMap.newKeySet(2);

  /** Confined to the turn. */
  final Map<Node, Notice> watches = new LinkedHashMap<>(4);

  /** Confined to the turn. */
  boolean closed;

  Attachments(Cell<?> cell) {
    this.cell = cell;
  }

  void close() {
    closed = true;
    ticks.forEach(Tick::cancel);
    watches.values().forEach(Notice::withdraw);
    watches.clear();
  }
}
