package dev.understudy.runtime.api;

import dev.understudy.actor.Lane;
import dev.understudy.actor.Snapshot;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a snapshot says of one node. */
public record NodeFigures(
    Snapshot.Kind kind,
    Snapshot.State state,
    int backlog,
    int capacity,
    Mishaps mishaps,
    Activity activity,
    Group group) {
  /** What has gone wrong in the node. */
  public record Mishaps(
      long failed, long deadLettered, long restarts, @Nullable Throwable lastFailure) {
    /** Those of a node in which nothing has. */
    public static final Mishaps NONE = new Mishaps(0, 0, 0, null);
  }

  /** What an actor has done, and what it waits for. */
  public record Activity(
      @Nullable Lane lane,
      long handled,
      @Nullable String waitingOn,
      int awaitedPipes,
      int stashed,
      CurrentCall call) {
    /** That of a node that is no actor. */
    public static final Activity NONE = ofHandled(0);

    /** Returns that of a node of which only a count is known. */
    public static Activity ofHandled(long handled) {
      return new Activity(null, handled, null, 0, 0, CurrentCall.NONE);
    }
  }

  /** The call that an actor is in. */
  public record CurrentCall(@Nullable Duration time, boolean stuck, List<StackTraceElement> stack) {
    /** That of a node that is in none. */
    public static final CurrentCall NONE = new CurrentCall(null, false, List.of());
  }

  /** What a node is to its children. */
  public record Group(@Nullable String policy, int activeKeys) {
    /** That of a node that supervises none. */
    public static final Group NONE = new Group(null, 0);
  }
}
