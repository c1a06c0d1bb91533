package dev.understudy.spring;

import dev.understudy.actor.Exit;
import dev.understudy.actor.Totals;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.supervisor.Supervisor;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The health of the root supervisor, in terms that both versions of Boot can be given. */
final class RootHealth {
  record Reading(String status, Map<String, Object> details) {}

  private final Supervisor root;
  private final CompletableFuture<Exit> end;
  private volatile @Nullable Throwable gaveUp;

  RootHealth(Supervisor root) {
    this.root = root;
    this.end = root.termination();
    // A root that has given up ends only after its healthy children have drained, if they ever do.
    String path = root.path();
    root.system()
        .addListener(
            new Listener() {
              @Override
              public void onFailure(Failure failure) {
                if (failure.decision() == Failure.Decision.STOP && failure.path().equals(path)) {
                  gaveUp = failure.cause();
                }
              }
            });
  }

  Reading read() {
    Exit exit = end.getNow(null);
    Throwable cause = exit == null ? gaveUp : exit.failure().orElse(null);
    Totals totals = root.system().totals();
    Map<String, Object> details = new LinkedHashMap<>();
    details.put("root", root.path());
    details.put("restarts", totals.restarts());
    details.put("deadLetters", totals.deadLettered());
    if (cause != null) {
      details.put("error", cause.toString());
    }
    return new Reading(cause != null ? "DOWN" : exit != null ? "OUT_OF_SERVICE" : "UP", details);
  }
}
