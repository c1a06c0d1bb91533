package dev.understudy.runtime.report;

import dev.understudy.runtime.api.NodeFigures;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The rare events of one node, for snapshots. */
public final class NodeCounts {
  private final AtomicLong deadLettered = new AtomicLong();

  // Written by the node's turn or events alone. Snapshots settle for a recent count.
  private long failed;
  private long restarts;
  private volatile @Nullable Throwable lastFailure;

  void countFailure(Throwable cause, boolean endsMessage) {
    lastFailure = cause;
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
    return new NodeFigures.Mishaps(failed, deadLettered.get(), restarts, lastFailure);
  }
}
