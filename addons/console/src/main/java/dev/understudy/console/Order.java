package dev.understudy.console;

import static java.util.Comparator.comparing;
import static java.util.Comparator.comparingDouble;
import static java.util.Comparator.comparingInt;
import static java.util.Comparator.comparingLong;

import com.google.common.collect.ImmutableMap;
import dev.understudy.actor.Lane;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The order of a column. Rows that tie stay in the order of the tree, so that they hold still. */
record Order(Comparator<Row> comparator) {
  private static final Set<String> TEXTS = Set.of("name", "lane");
  private static final Map<String, Comparator<Row>> COLUMNS =
      ImmutableMap.<String, Comparator<Row>>builder()
          .put("name", comparing(row -> row.node().name(), String.CASE_INSENSITIVE_ORDER))
          .put("state", Row.BY_GRAVITY.thenComparing(row -> row.node().state()))
          .put("callMillis", comparingLong(Row::callMillis))
          .put("lane", comparing(row -> row.node().lane().map(Lane::toString).orElse("")))
          .put("backlog", comparingInt(row -> row.node().backlog()))
          .put("stashed", comparingInt(row -> row.node().stashed()))
          .put("rate", comparingDouble(Row::knownRate))
          .put("handled", comparingLong(row -> row.node().handled()))
          .put("failed", comparingLong(row -> row.node().failed()))
          .put("deadLettered", comparingLong(row -> row.node().deadLettered()))
          .put("restarts", comparingLong(row -> row.node().restarts()))
          .buildOrThrow();

  /** Reads the two parameters of a request. Returns null for the order of the tree. */
  static @Nullable Order parse(String column, String direction) throws BadRequest {
    if (!Set.of("", "asc", "desc").contains(direction)) {
      throw new BadRequest("order must be asc or desc, got \"" + direction + '"');
    }
    if (column.isEmpty()) {
      return null;
    }
    Comparator<Row> rising = COLUMNS.get(column);
    if (rising == null) {
      throw new BadRequest("sort must be one of " + COLUMNS.keySet() + ", got \"" + column + '"');
    }
    boolean ascending = direction.isEmpty() ? TEXTS.contains(column) : direction.equals("asc");
    return new Order((ascending ? rising : rising.reversed()).thenComparingInt(Row::number));
  }
}
