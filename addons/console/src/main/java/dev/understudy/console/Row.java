package dev.understudy.console;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import java.time.Duration;
import java.util.Comparator;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One node, with its place in the tree and what the console has worked out about it.
 *
 * @param number its position, parents first; that of its parent if it has given up
 * @param key a hash of its path, which is cheaper than the path, and the same in every snapshot
 * @param rate messages handled a second since the last snapshot; NaN if there was none
 */
record Row(
    Snapshot node,
    @Nullable Row parent,
    int number,
    int depth,
    long key,
    double rate,
    Set<Problem> problems) {

  static final Comparator<Row> BY_GRAVITY =
      Comparator.comparing(Row::worst, Comparator.nullsFirst(Comparator.<Problem>reverseOrder()))
          .thenComparingInt(row -> row.problems.size());

  /** Puts the rows that an operator should see first last. */
  static final Comparator<Row> BY_TROUBLE =
      BY_GRAVITY
          .thenComparing(Row::isHeldUp)
          .thenComparingLong(row -> row.problems.contains(Problem.STUCK) ? row.callMillis() : 0)
          .thenComparingDouble(row -> row.node.backlog() / Math.max(1.0, row.node.capacity()))
          .thenComparingLong(Row::mishaps);

  static final Comparator<Row> BY_WORK =
      Comparator.comparingDouble(Row::knownRate).thenComparingLong(row -> row.node.handled());

  /** Returns the gravest of its problems. */
  @Nullable Problem worst() {
    return problems.isEmpty() ? null : problems.iterator().next();
  }

  double knownRate() {
    return Double.isNaN(rate) ? 0 : rate;
  }

  /** Returns how long the current call has run, or -1 if there is none. */
  long callMillis() {
    return node.callTime().map(Duration::toMillis).orElse(-1L);
  }

  boolean isNotable() {
    return !problems.isEmpty()
        || isHeldUp()
        || node.backlog() > 0
        || node.stashed() > 0
        || mishaps() > 0
        || (node.kind() == Snapshot.Kind.ACTOR && node.state() == Snapshot.State.RUNNING);
  }

  private boolean isHeldUp() {
    return node.state() != Snapshot.State.IDLE && node.state() != Snapshot.State.RUNNING;
  }

  private long mishaps() {
    return node.restarts() + node.failed() + node.deadLettered();
  }

  JsonObject json() {
    JsonObject json = new JsonObject();
    json.addProperty("path", Json.clip(node.path()));
    json.addProperty("name", Json.clip(node.name()));
    json.addProperty("depth", depth);
    json.addProperty("kind", Json.word(node.kind()));
    json.addProperty("state", Json.word(node.state()));
    JsonArray words = new JsonArray();
    problems.forEach(problem -> words.add(Json.word(problem)));
    json.add("problems", words);
    json.addProperty("callMillis", node.callTime().map(Duration::toMillis).orElse(null));
    json.addProperty("lane", node.lane().map(Lane::toString).orElse(null));
    json.addProperty("backlog", node.backlog());
    json.addProperty("capacity", node.capacity());
    json.addProperty("stashed", node.stashed());
    json.addProperty("busyWorkers", node.busyWorkers());
    json.addProperty("activeKeys", node.activeKeys());
    json.addProperty("rate", Double.isNaN(rate) ? null : Math.round(rate * 10) / 10.0);
    json.addProperty("handled", node.handled());
    json.addProperty("failed", node.failed());
    json.addProperty("deadLettered", node.deadLettered());
    json.addProperty("restarts", node.restarts());
    json.addProperty("lastFailure", node.lastFailure().map(Json::headline).orElse(null));
    json.addProperty("waitingOn", node.waitingOn().map(Json::clip).orElse(null));
    JsonObject gauges = new JsonObject();
    node.gauges().forEach((name, value) -> gauges.addProperty(Json.clip(name), value));
    json.add("gauges", gauges);
    json.addProperty("children", node.children().size());
    return json;
  }
}
