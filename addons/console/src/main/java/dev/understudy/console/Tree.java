package dev.understudy.console;

import static java.util.Comparator.comparingInt;

import com.google.common.collect.Comparators;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.understudy.actor.Snapshot;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Picks a few hundred rows to show of a tree of any size. In a given order, they are the first of
 * the whole system. Otherwise the nodes in most trouble and the busiest come first, however deep
 * they lie, each with its ancestors, and the rest is filled from the top down.
 */
final class Tree {
  static final int MAX_ROWS = 400;
  private static final int MAX_TROUBLED = 50;
  private static final int MAX_BUSY = 10;
  private static final int MAX_SIBLINGS = 25;
  private static final int MAX_ANCESTORS = 12;

  private final List<Row> rows;
  private final BitSet matching;
  private final BitSet shown = new BitSet();

  private Tree(List<Row> rows, BitSet matching) {
    this.rows = rows;
    this.matching = matching;
  }

  static JsonObject json(Census census, BitSet matching, @Nullable Order order) {
    List<Row> all = census.rows();
    JsonObject json = new JsonObject();
    json.addProperty("time", census.time());
    json.addProperty("nodes", all.size());
    json.addProperty("actors", all.stream().mapToLong(Tree::actors).sum());
    json.addProperty("backlog", all.stream().mapToLong(Tree::backlog).sum());
    json.addProperty("matching", matching.cardinality());
    Tree tree = new Tree(all, matching);
    json.add("rows", tree.print(order == null ? tree.outline() : tree.sorted(order)));
    return json;
  }

  private static long actors(Row row) {
    return isKey(row) ? 0 : row.node().kind() == Snapshot.Kind.ACTOR ? 1 : row.node().activeKeys();
  }

  private static long backlog(Row row) {
    return isKey(row) ? 0 : row.node().backlog();
  }

  /** Returns whether the row is of one key, whose group's figures include it. */
  private static boolean isKey(Row row) {
    Row parent = row.parent();
    return parent != null && parent.node().kind() == Snapshot.Kind.KEYED;
  }

  private Stream<Row> matches() {
    return matching.stream().mapToObj(rows::get);
  }

  private List<Row> sorted(Order order) {
    List<Row> first = matches().collect(Comparators.least(MAX_ROWS, order.comparator()));
    first.forEach(row -> shown.set(row.number()));
    return first;
  }

  private List<Row> outline() {
    List<Row> troubled =
        matches()
            .filter(Row::isNotable)
            .collect(Comparators.greatest(MAX_TROUBLED, Row.BY_TROUBLE));
    // The worst few and the busiest have their places even if long chains of ancestors fill the
    // page.
    troubled.stream().limit(MAX_BUSY).forEach(this::show);
    matches()
        .filter(row -> row.node().handled() > 0)
        .collect(Comparators.greatest(MAX_BUSY, Row.BY_WORK))
        .forEach(this::show);
    troubled.forEach(this::show);
    upperRows().stream()
        .collect(
            Comparators.least(MAX_ROWS, comparingInt(Row::depth).thenComparingInt(Row::number)))
        .forEach(this::show);
    return shown.stream().mapToObj(rows::get).toList();
  }

  /** Returns the matches that are left when each large family is cut short. */
  private List<Row> upperRows() {
    // In a tree that fits, no family is cut short.
    int siblings = matching.cardinality() <= MAX_ROWS / 2 ? MAX_ROWS : MAX_SIBLINGS;
    int[] taken = new int[rows.size()];
    List<Row> kept = new ArrayList<>();
    BitSet cut = new BitSet();
    for (Row row : matches().toList()) {
      Row parent = row.parent();
      if (parent != null && (cut.get(parent.number()) || ++taken[parent.number()] > siblings)) {
        cut.set(row.number());
      } else {
        kept.add(row);
      }
    }
    return kept;
  }

  /** Adds the row and its nearest ancestors, if they fit. */
  private void show(Row row) {
    List<Row> missing = new ArrayList<>();
    for (Row at = row;
        at != null && !shown.get(at.number()) && missing.size() <= MAX_ANCESTORS;
        at = at.parent()) {
      missing.add(at);
    }
    if (shown.cardinality() + missing.size() <= MAX_ROWS) {
      missing.forEach(each -> shown.set(each.number()));
    }
  }

  private JsonArray print(List<Row> picked) {
    int[] childrenShown = new int[rows.size()];
    for (Row row : picked) {
      Row parent = row.parent();
      if (parent != null) {
        childrenShown[parent.number()]++;
      }
    }
    JsonArray array = new JsonArray();
    for (Row row : picked) {
      Row parent = row.parent();
      JsonObject json = row.json();
      json.addProperty("childrenShown", childrenShown[row.number()]);
      json.addProperty("parentShown", parent == null || shown.get(parent.number()));
      array.add(json);
    }
    return array;
  }
}
