package dev.understudy.runtime.report;

import dev.understudy.runtime.api.NodeFigures;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** The rare events of one node, for snapshots. */
public final class NodeCounts {
  private final AtomicLong deadLettered = new AtomicLong();

  // Written by the node's turn or events alone. Snapshots settle for a recent count.
  private long failed;
  private long restarts;
  private final AtomicReference<@Nullable Throwable> lastFailure = new AtomicReference<>();

  void countFailure(Throwable cause, boolean endsMessage) {
    lastFailure.setRelease(cause);
    failed += endsMessage ? 1 : 0;
  }

  void countDeadLetter() {
    deadLettered.incrementAndGet();
  }

  void countRestart() {
    restarts++;
  }

  /** Returns the counts so far. */
  public NodeFigures.Mishaps read() {
    return new NodeFigures.Mishaps(failed, deadLettered.get(), restarts, lastFailure.get());
  }
}
