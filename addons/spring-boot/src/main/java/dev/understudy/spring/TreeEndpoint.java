package dev.understudy.spring;

import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import dev.understudy.actor.Totals;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;

/** Shows each system's tree, or the part below a path. Read-only, and without any message. */
@Endpoint(id = "understudy")
final class TreeEndpoint {
  private final ObjectProvider<ActorSystem> systems;

  TreeEndpoint(ObjectProvider<ActorSystem> systems) {
    this.systems = systems;
  }

  @ReadOperation
  public Map<String, Object> systems() {
    return Map.of("systems", systems.stream().map(TreeEndpoint::describe).toList());
  }

  /** Takes a system's name and then a node's path. Null is the actuator's "not found". */
  @ReadOperation
  public @Nullable Map<String, Object> node(
      @Selector(match = Selector.Match.ALL_REMAINING) String... names) {
    List<Snapshot> level = systems.stream().map(ActorSystem::snapshot).toList();
    Optional<Snapshot> found = Optional.empty();
    for (String name : names) {
      found = level.stream().filter(node -> node.name().equals(name)).findFirst();
      level = found.map(Snapshot::children).orElse(List.of());
    }
    return found.map(TreeView::of).orElse(null);
  }

  private static Map<String, Object> describe(ActorSystem system) {
    Totals totals = system.totals();
    Map<String, Object> view = new LinkedHashMap<>();
    view.put("name", system.name());
    view.put("handled", totals.handled());
    view.put("failed", totals.failed());
    view.put("deadLettered", totals.deadLettered());
    view.put("restarts", totals.restarts());
    view.put("stalls", totals.stalls());
    view.put("tree", TreeView.of(system.snapshot()));
    return view;
  }
}
