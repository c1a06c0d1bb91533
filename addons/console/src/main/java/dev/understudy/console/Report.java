package dev.understudy.console;

import com.google.common.base.Stopwatch;
import com.google.gson.JsonObject;
import dev.understudy.actor.ActorSystem;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Puts the state of a system together as JSON. */
final class Report {
  private static final Duration FRESH_FOR = Duration.ofMillis(500);

  /** A snapshot is kept this many times as long as it took, however many pages are open. */
  private static final int REST_FACTOR = 10;

  private final ActorSystem system;
  private final History history;
  private final Journal journal;

  // Guarded by this.
  private final Stopwatch age = Stopwatch.createUnstarted();
  private Duration keepFor = FRESH_FOR;
  private @Nullable Tree tree;

  Report(ActorSystem system, History history, Journal journal) {
    this.system = system;
    this.history = history;
    this.journal = journal;
  }

  JsonObject json(String filterText) {
    Filter filter = new Filter(filterText);
    JsonObject state = new JsonObject();
    state.addProperty("system", system.name());
    state.addProperty("time", System.currentTimeMillis());
    state.add("tree", tree().json(filter));
    state.add("totals", Json.totals(system.totals()));
    state.add("history", history.json());
    journal.addTo(state, filter);
    return state;
  }

  private synchronized Tree tree() {
    if (tree == null || age.elapsed().compareTo(keepFor) >= 0) {
      age.reset().start();
      tree = new Tree(system.snapshot());
      keepFor = FRESH_FOR.plus(age.elapsed().multipliedBy(REST_FACTOR));
    }
    return tree;
  }

  /** Lets go of a snapshot that nobody has asked for lately. */
  synchronized void forgetStale() {
    if (age.elapsed().compareTo(keepFor) >= 0) {
      tree = null;
    }
  }
}
