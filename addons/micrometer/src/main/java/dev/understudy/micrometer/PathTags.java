package dev.understudy.micrometer;

import dev.understudy.actor.Propagator;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Finds the bounded tags for a call of a handler. Safe for any thread. */
final class PathTags {
  /** The values of the tags {@code system} and {@code path}. */
  record Place(String system, String path) {}

  private final int maxPaths;
  private final Map<String, Groups> bySystem = new ConcurrentHashMap<>();

  PathTags(int maxPaths) {
    this.maxPaths = Groups.checkMaxPaths(maxPaths);
  }

  Place placeOf(Propagator.Call<?> call) {
    Groups groups = bySystem.computeIfAbsent(call.system(), name -> new Groups(maxPaths));
    return new Place(call.system(), groups.at(call.pathPattern()).path);
  }
}
