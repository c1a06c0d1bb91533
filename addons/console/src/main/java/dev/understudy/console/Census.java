package dev.understudy.console;

import dev.understudy.actor.Snapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One snapshot as a list of rows, parents first, so that nothing that reads a tree of any size or
 * depth recurses or builds every path. Immutable.
 */
final class Census {
  /** How much each node had handled at a time, from which the next census has its rates. */
  record Counts(long nanos, Map<Long, Long> handled) {}

  private static final long FNV_BASIS = 0xcbf29ce484222325L;
  private static final long FNV_PRIME = 0x100000001b3L;

  private final long time = System.currentTimeMillis();
  private final List<Row> rows = new ArrayList<>();
  private final List<Row> givenUp = new ArrayList<>();
  private final Counts counts;

  Census(Snapshot root, long nanos, @Nullable Counts before) {
    counts = new Counts(nanos, new HashMap<>());
    List<Snapshot> nodes = root.stream().toList();
    int[] childrenLeft = nodes.stream().mapToInt(node -> node.children().size()).toArray();
    Row last = null;
    for (Snapshot node : nodes) {
      Row parent = last;
      while (parent != null && childrenLeft[parent.number()]-- <= 0) {
        parent = parent.parent();
      }
      last = add(node, parent, before);
    }
  }

  private Row add(Snapshot node, @Nullable Row parent, @Nullable Counts before) {
    long key = parent == null ? FNV_BASIS : keyOf(parent, node);
    int depth = parent == null ? 0 : parent.depth() + 1;
    if (node.handled() > 0) {
      counts.handled.put(key, node.handled());
    }
    Row row =
        new Row(node, parent, rows.size(), depth, key, rate(node, key, before), Problem.of(node));
    rows.add(row);
    for (Snapshot child : node.givenUp()) {
      givenUp.add(
          new Row(
              child, row, row.number(), depth + 1, keyOf(row, child), 0, Set.of(Problem.GIVEN_UP)));
    }
    return row;
  }

  private double rate(Snapshot node, long key, @Nullable Counts before) {
    if (before == null || before.nanos >= counts.nanos) {
      return Double.NaN;
    }
    long earlier = node.handled() == 0 ? 0 : before.handled.getOrDefault(key, 0L);
    // A count that has fallen belongs to a new actor of the same name.
    long handled = node.handled() >= earlier ? node.handled() - earlier : node.handled();
    return handled * 1e9 / (counts.nanos - before.nanos);
  }

  private static long keyOf(Row parent, Snapshot child) {
    return hash(hash(parent.key(), "/"), child.name());
  }

  private static long hash(long start, String text) {
    long hash = start;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * FNV_PRIME;
    }
    return hash;
  }

  long time() {
    return time;
  }

  Counts counts() {
    return counts;
  }

  /** Returns the root and the living nodes. */
  List<Row> rows() {
    return rows;
  }

  List<Row> givenUp() {
    return givenUp;
  }

  /** Returns the numbers of the rows that match. */
  BitSet matching(Filter filter) {
    BitSet found = new BitSet();
    if (filter.isEmpty()) {
      found.set(0, rows.size());
      return found;
    }
    StringBuilder path = new StringBuilder();
    int[] pathLengths = new int[rows.size()];
    for (Row row : rows) {
      Row parent = row.parent();
      if (parent != null) {
        int searched = pathLengths[parent.number()];
        path.setLength(searched);
        pathLengths[row.number()] =
            path.append('/').append(Filter.fold(row.node().name())).length();
        found.set(row.number(), found.get(parent.number()) || filter.matchesEnd(path, searched));
      }
    }
    rows.stream().filter(filter::matchesCondition).forEach(row -> found.set(row.number()));
    return found;
  }

  /** Finds a node by its path, whole or as it was cut for a row. A living one is preferred. */
  Optional<Row> find(String path) {
    long key = path.equals("/") ? FNV_BASIS : hash(FNV_BASIS, path);
    boolean cut = Json.mayBeClipped(path);
    return Stream.concat(rows.stream(), givenUp.stream())
        .filter(row -> row.key() == key || (cut && endsAlike(path, row.node().name())))
        .filter(row -> Json.clip(row.node().path()).equals(Json.clip(path)))
        .findFirst();
  }

  private static boolean endsAlike(String path, String name) {
    return path.endsWith(name.substring(Math.max(0, name.length() - 100)));
  }
}
