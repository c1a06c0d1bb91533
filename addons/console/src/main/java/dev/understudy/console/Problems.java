package dev.understudy.console;

import com.google.common.collect.Comparators;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * What is wrong, and where. Each kind of problem has places of its own in the list, so that a
 * thousand paused senders do not hide the mailbox that they wait for.
 */
final class Problems {
  static final int MAX_OF_A_KIND = 10;
  private static final int MAX_OF_A_KIND_FILTERED = 50;

  private Problems() {}

  /** Counts the problems of the whole system, and lists the worst among the matching nodes. */
  static JsonObject json(Census census, BitSet matching, Filter filter) {
    List<Row> all = new ArrayList<>(census.givenUp());
    census.rows().stream().filter(row -> !row.problems().isEmpty()).forEach(all::add);
    List<Row> wanted =
        all.stream()
            .filter(
                row ->
                    row.problems().contains(Problem.GIVEN_UP)
                        ? filter.matchesCondition(row) || filter.matchesPath(row.node().path())
                        : matching.get(row.number()))
            .toList();
    int places = filter.isEmpty() ? MAX_OF_A_KIND : MAX_OF_A_KIND_FILTERED;
    JsonObject counts = new JsonObject();
    JsonArray rows = new JsonArray();
    for (Problem kind : Problem.values()) {
      counts.addProperty(
          Json.word(kind), all.stream().filter(row -> row.problems().contains(kind)).count());
      wanted.stream()
          .filter(row -> row.worst() == kind)
          .collect(
              Comparators.greatest(places, Row.BY_TROUBLE.thenComparingInt(row -> -row.number())))
          .forEach(row -> rows.add(row.json()));
    }
    JsonObject json = new JsonObject();
    json.addProperty("nodes", all.size());
    json.addProperty("matching", wanted.size());
    json.add("counts", counts);
    json.add("rows", rows);
    return json;
  }
}
