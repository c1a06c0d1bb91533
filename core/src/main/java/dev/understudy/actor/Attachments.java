package dev.understudy.actor;

import dev.understudy.event.DeadLetter;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The timers, watches and pipes of one instance, which end with it. */
final class Attachments {
  final ActorCell<?> cell;

  /** Synchronized, because any thread may cancel a timer. */
  final Set<ActorTimer> ticks = Collections.synchronizedSet(new LinkedHashSet<>(2));

  // Confined to the turn.
  final Map<Node, Watch> watches = new LinkedHashMap<>(4);
  boolean closed;
  private @Nullable Pipes pipes;

  Attachments(ActorCell<?> cell) {
    this.cell = cell;
  }

  /** Returns the pipes of the cell's instance, if it has opened any. For the turn. */
  static @Nullable Pipes pipesOf(ActorCell<?> cell) {
    Extras extras = cell.extras;
    return extras == null || extras.attachments == null ? null : extras.attachments.pipes;
  }

  Pipes pipes() {
    if (pipes == null) {
      pipes = new Pipes(cell);
    }
    return pipes;
  }

  /** Ends the cell's. What its pipes and one-shot timers had yet to deliver is reported. */
  static void end(ActorCell<?> cell, DeadLetter.Reason reason) {
    Extras extras = cell.extras;
    if (extras != null && extras.attachments != null) {
      extras.attachments.close(reason);
      extras.attachments = null;
    }
  }

  private void close(DeadLetter.Reason reason) {
    closed = true;
    watches.values().forEach(Watch::withdraw);
    watches.clear();
    if (pipes != null) {
      pipes.close(reason);
    }
    List.copyOf(ticks).forEach(tick -> tick.lose(reason));
  }
}
