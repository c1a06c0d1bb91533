package dev.understudy.console;

import com.google.common.collect.Comparators;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Picks a few hundred rows to show of a tree of any size. The nodes in most trouble come first,
 * however deep they lie, each with its ancestors; the rest is filled from the top down. The nodes
 * are numbered parents first, so that nothing here recurses or builds every path.
 */
final class Tree {
  static final int MAX_ROWS = 400;
  private static final int MAX_TROUBLED = 50;
  private static final int MAX_SIBLINGS = 25;
  private static final int MAX_ANCESTORS = 12;
  private static final Comparator<Snapshot> BY_TROUBLE =
      Comparator.<Snapshot, Boolean>comparing(Tree::isHeldUp)
          .thenComparingDouble(node -> node.backlog() / Math.max(1.0, node.capacity()))
          .thenComparingLong(Tree::mishaps);

  private final long time = System.currentTimeMillis();
  private final List<Snapshot> nodes;
  private final int[] parents; // -1 for the root
  private final int[] depths;

  Tree(Snapshot root) {
    nodes = root.stream().toList();
    parents = new int[nodes.size()];
    depths = new int[nodes.size()];
    int[] childrenLeft = nodes.stream().mapToInt(node -> node.children().size()).toArray();
    parents[0] = -1;
    for (int i = 1; i < parents.length; i++) {
      int parent = i - 1;
      while (childrenLeft[parent] == 0) {
        parent = parents[parent];
      }
      childrenLeft[parent]--;
      parents[i] = parent;
      depths[i] = depths[parent] + 1;
    }
  }

  private static boolean isHeldUp(Snapshot node) {
    return node.state() != Snapshot.State.IDLE && node.state() != Snapshot.State.RUNNING;
  }

  private static long mishaps(Snapshot node) {
    return node.restarts() + node.failed() + node.deadLettered();
  }

  private static boolean isNotable(Snapshot node) {
    return isHeldUp(node)
        || node.backlog() > 0
        || mishaps(node) > 0
        || (node.kind() == Snapshot.Kind.ACTOR && node.state() == Snapshot.State.RUNNING);
  }

  JsonObject json(Filter filter) {
    BitSet matching = matching(filter);
    JsonObject json = new JsonObject();
    json.addProperty("time", time);
    json.addProperty("nodes", nodes.size());
    json.addProperty(
        "actors", nodes.stream().filter(node -> node.kind() == Snapshot.Kind.ACTOR).count());
    json.addProperty("backlog", nodes.stream().mapToLong(Snapshot::backlog).sum());
    json.addProperty("matching", matching.cardinality());
    json.add("rows", rows(pick(matching)));
    return json;
  }

  private BitSet matching(Filter filter) {
    BitSet found = new BitSet();
    if (filter.isEmpty()) {
      found.set(0, nodes.size());
      return found;
    }
    StringBuilder path = new StringBuilder();
    int[] pathLengths = new int[nodes.size()];
    for (int i = 1; i < nodes.size(); i++) {
      int parent = parents[i];
      path.setLength(pathLengths[parent]);
      pathLengths[i] = path.append('/').append(Filter.fold(nodes.get(i).name())).length();
      if (found.get(parent) || filter.matchesEnd(path, pathLengths[parent])) {
        found.set(i);
      }
    }
    IntStream.range(0, nodes.size())
        .filter(i -> filter.matches(nodes.get(i).state()))
        .forEach(found::set);
    return found;
  }

  private BitSet pick(BitSet matching) {
    BitSet shown = new BitSet();
    matching.stream()
        .filter(i -> isNotable(nodes.get(i)))
        .boxed()
        .collect(Comparators.greatest(MAX_TROUBLED, Comparator.comparing(nodes::get, BY_TROUBLE)))
        .forEach(i -> show(i, shown));
    // In a tree that fits, no family is cut short.
    int siblings = matching.cardinality() <= MAX_ROWS / 2 ? MAX_ROWS : MAX_SIBLINGS;
    int[] taken = new int[nodes.size()];
    List<Integer> candidates = new ArrayList<>();
    BitSet cut = new BitSet();
    for (int i = matching.nextSetBit(0); i >= 0; i = matching.nextSetBit(i + 1)) {
      int parent = parents[i];
      if (parent >= 0 && (cut.get(parent) || ++taken[parent] > siblings)) {
        cut.set(i);
      } else {
        candidates.add(i);
      }
    }
    candidates.stream()
        .collect(
            Comparators.least(
                MAX_ROWS,
                Comparator.<Integer>comparingInt(i -> depths[i]).thenComparingInt(i -> i)))
        .forEach(i -> show(i, shown));
    return shown;
  }

  /** Adds the node and its nearest ancestors, if they fit. */
  private void show(int node, BitSet shown) {
    int[] missing =
        IntStream.iterate(node, i -> i >= 0 && !shown.get(i), i -> parents[i])
            .limit(MAX_ANCESTORS + 1)
            .toArray();
    if (shown.cardinality() + missing.length <= MAX_ROWS) {
      Arrays.stream(missing).forEach(shown::set);
    }
  }

  private JsonArray rows(BitSet shown) {
    Map<Integer, Long> shownChildren =
        shown.stream()
            .boxed()
            .collect(Collectors.groupingBy(i -> parents[i], Collectors.counting()));
    JsonArray rows = new JsonArray();
    for (int i : shown.stream().toArray()) {
      JsonObject row = row(nodes.get(i));
      row.addProperty("depth", depths[i]);
      row.addProperty("childrenShown", shownChildren.getOrDefault(i, 0L));
      rows.add(row);
    }
    return rows;
  }

  private static JsonObject row(Snapshot node) {
    JsonObject row = new JsonObject();
    row.addProperty("path", Json.clip(node.path()));
    row.addProperty("name", Json.clip(node.name()));
    row.addProperty("kind", Json.word(node.kind()));
    row.addProperty("state", Json.word(node.state()));
    row.addProperty("lane", node.lane().map(Lane::toString).orElse(null));
    row.addProperty("backlog", node.backlog());
    row.addProperty("capacity", node.capacity());
    row.addProperty("busyWorkers", node.busyWorkers());
    row.addProperty("handled", node.handled());
    row.addProperty("failed", node.failed());
    row.addProperty("deadLettered", node.deadLettered());
    row.addProperty("restarts", node.restarts());
    row.addProperty("lastFailure", node.lastFailure().map(Json::headline).orElse(null));
    row.addProperty("waitingOn", node.waitingOn().map(Json::clip).orElse(null));
    row.addProperty("children", node.children().size());
    return row;
  }
}
