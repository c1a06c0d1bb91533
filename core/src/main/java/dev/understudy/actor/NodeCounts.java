package dev.understudy.actor;

import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The rare events of one node, for snapshots. */
final class NodeCounts {
  final AtomicLong deadLettered = new AtomicLong();

  // Written by the node's turn or events alone. Snapshots settle for a recent count.
  long failed;
  long restarts;
  volatile @Nullable Throwable lastFailure;
}
