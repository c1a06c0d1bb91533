package dev.understudy.console;

import com.google.common.base.Stopwatch;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorSystem;
import dev.understudy.actor.Snapshot;
import java.time.Duration;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** Puts the state of a system together as JSON. */
final class Report {
  private static final int MAX_GAUGED = 50;
  private static final Duration FRESH_FOR = Duration.ofMillis(500);

  /** Counts that are older than this would give an average, and no rate of the present. */
  private static final Duration COUNTS_KEPT_FOR = Duration.ofSeconds(30);

  /** A snapshot is kept this many times as long as it took, however many pages are open. */
  private static final int REST_FACTOR = 10;

  private final ActorSystem system;
  private final History history;
  private final Journal journal;

  // Guarded by this.
  private final Stopwatch age = Stopwatch.createUnstarted();
  private Duration keepFor = FRESH_FOR;
  private @Nullable Census census;
  private Census.@Nullable Counts counts;

  Report(ActorSystem system, History history, Journal journal) {
    this.system = system;
    this.history = history;
    this.journal = journal;
  }

  JsonObject state(Filter filter, @Nullable Order order) {
    Census current = census();
    BitSet matching = current.matching(filter);
    JsonObject state = new JsonObject();
    state.addProperty("system", system.name());
    state.addProperty("time", System.currentTimeMillis());
    state.add("problems", Problems.json(current, matching, filter));
    state.add("tree", Tree.json(current, matching, order));
    state.add("gauged", gauged(current, matching));
    state.add("totals", Json.totals(system.totals()));
    state.add("history", history.json());
    journal.addTo(state, filter::matchesEvent);
    return state;
  }

  private static JsonArray gauged(Census census, BitSet matching) {
    JsonArray rows = new JsonArray();
    census.rows().stream()
        .filter(row -> !row.node().gauges().isEmpty() && matching.get(row.number()))
        .limit(MAX_GAUGED)
        .forEach(row -> rows.add(row.json()));
    return rows;
  }

  /** Returns one node, which is null if there is none, and the events at or below its path. */
  JsonObject node(String asked) {
    Row row = census().find(asked).orElse(null);
    String path = row == null ? asked : row.node().path();
    String below = path.equals("/") ? path : path + "/";
    JsonObject answer = new JsonObject();
    answer.addProperty("time", System.currentTimeMillis());
    answer.add("node", row == null ? null : detail(row));
    journal.addTo(answer, each -> each.equals(path) || each.startsWith(below));
    return answer;
  }

  private static JsonObject detail(Row row) {
    Snapshot node = row.node();
    Row parent = row.parent();
    JsonObject json = row.json();
    json.addProperty("parent", parent == null ? null : Json.clip(parent.node().path()));
    json.addProperty("policy", node.policy().orElse(null));
    json.addProperty("stack", Json.deepFrames(node.stack()));
    json.addProperty("lastFailureStack", node.lastFailure().map(Json::stack).orElse(null));
    return json;
  }

  private synchronized Census census() {
    if (census == null || age.elapsed().compareTo(keepFor) >= 0) {
      age.reset().start();
      census = new Census(system.snapshot(), System.nanoTime(), counts);
      counts = census.counts();
      keepFor = FRESH_FOR.plus(age.elapsed().multipliedBy(REST_FACTOR));
    }
    return census;
  }

  /** Lets go of what nobody has asked for lately. */
  synchronized void forgetStale() {
    Duration stale = age.elapsed().minus(keepFor);
    if (!stale.isNegative()) {
      census = null;
    }
    if (stale.compareTo(COUNTS_KEPT_FOR) >= 0) {
      counts = null;
    }
  }
}
