package dev.understudy.runtime.api;

import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import org.jspecify.annotations.Nullable;

/** What a snapshot says of one node. */
public record NodeFigures(
    Snapshot.Kind kind,
    Snapshot.State state,
    int backlog,
    int capacity,
    Mishaps mishaps,
    Activity activity) {
  /** What has gone wrong in the node. */
  public record Mishaps(
      long failed, long deadLettered, long restarts, @Nullable Throwable lastFailure) {
    /** Those of a node in which nothing has. */
    public static final Mishaps NONE = new Mishaps(0, 0, 0, null);
  }

  /** What an actor has done, and what it waits for. */
  public record Activity(
      @Nullable Lane lane, long handled, @Nullable String waitingOn, int awaitedPipes) {
    /** That of a node that is no actor. */
    public static final Activity NONE = new Activity(null, 0, null, 0);
  }
}
