package dev.understudy.spring;

import com.google.common.collect.Lists;
import com.google.common.collect.Sets;
import dev.understudy.actor.Snapshot;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** A snapshot as maps and lists, of a bounded size. What is in trouble is the last to be cut. */
final class TreeView {
  private static final int MAX_NODES = 1_000;
  private static final int MAX_CHILDREN = 100;
  private static final int MAX_LEVELS = 30;

  private record Visit(Snapshot node, Map<String, Object> view, int level) {}

  private TreeView() {}

  static Map<String, Object> of(Snapshot top) {
    Set<Snapshot> troubled = branchesInTrouble(top);
    Map<String, Object> result = describe(top);
    Deque<Visit> urgent = new ArrayDeque<>(List.of(new Visit(top, result, 0)));
    Deque<Visit> calm = new ArrayDeque<>();
    int left = MAX_NODES - 1;
    while (!urgent.isEmpty() || !calm.isEmpty()) {
      Visit visit = urgent.isEmpty() ? calm.remove() : urgent.remove();
      List<Snapshot> all = visit.node.children();
      List<Snapshot> shown =
          all.stream()
              .sorted(Comparator.comparing(child -> !troubled.contains(child)))
              .limit(visit.level == MAX_LEVELS ? 0 : Math.min(left, MAX_CHILDREN))
              .toList();
      left -= shown.size();
      List<Map<String, Object>> children = new ArrayList<>();
      for (Snapshot child : shown) {
        Visit next = new Visit(child, describe(child), visit.level + 1);
        children.add(next.view);
        (troubled.contains(child) ? urgent : calm).add(next);
      }
      if (!all.isEmpty()) {
        visit.view.put("children", children);
      }
      if (shown.size() < all.size()) {
        visit.view.put("moreChildren", all.size() - shown.size());
      }
    }
    return result;
  }

  private static Set<Snapshot> branchesInTrouble(Snapshot top) {
    Set<Snapshot> troubled = Sets.newIdentityHashSet();
    // Children before their parents.
    for (Snapshot node : Lists.reverse(top.stream().toList())) {
      if (isInTrouble(node) || node.children().stream().anyMatch(troubled::contains)) {
        troubled.add(node);
      }
    }
    return troubled;
  }

  private static boolean isInTrouble(Snapshot node) {
    return node.isStuck()
        || node.state() == Snapshot.State.RESTARTING
        || node.state() == Snapshot.State.WAITING
        || (node.capacity() > 0 && node.backlog() >= node.capacity())
        || !node.givenUp().isEmpty();
  }

  private static Map<String, Object> describe(Snapshot node) {
    Map<String, Object> view = new LinkedHashMap<>();
    view.put("path", node.path());
    view.put("kind", node.kind().name().toLowerCase(Locale.ROOT));
    view.put("state", node.state().name().toLowerCase(Locale.ROOT));
    view.put("backlog", node.backlog());
    view.put("capacity", node.capacity());
    view.put("handled", node.handled());
    view.put("failed", node.failed());
    view.put("deadLettered", node.deadLettered());
    view.put("restarts", node.restarts());
    if (node.kind() == Snapshot.Kind.KEYED) {
      view.put("activeKeys", node.activeKeys());
    }
    if (node.stashed() > 0) {
      view.put("stashed", node.stashed());
    }
    if (node.isStuck()) {
      view.put("stuck", true);
    }
    node.callTime().ifPresent(time -> view.put("callMillis", time.toMillis()));
    node.waitingOn().ifPresent(path -> view.put("waitingOn", path));
    // An exception's text may quote a message.
    node.lastFailure().ifPresent(cause -> view.put("lastFailure", cause.getClass().getName()));
    if (!node.gauges().isEmpty()) {
      view.put("gauges", node.gauges());
    }
    if (!node.givenUp().isEmpty()) {
      view.put("givenUp", node.givenUp().stream().map(TreeView::describe).toList());
    }
    return view;
  }
}
