package dev.understudy.runtime.tree;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The actors that may keep what a burst of mail made them allocate. Only the latest few do, so that
 * those that are busy all the time pay once, and a million that once were take no more room than
 * before. Safe for any thread.
 */
public final class BurstBuffers {
  private static final int KEPT = 128;

  private final AtomicReferenceArray<@Nullable WeakReference<Node>> latest =
      new AtomicReferenceArray<>(KEPT);
  private final AtomicInteger turn = new AtomicInteger();

  /** Notes that the node has grown, and has the one that grew longest ago shrink. */
  public void add(Node grown) {
    WeakReference<Node> oldest =
        latest.getAndSet(turn.getAndIncrement() & (KEPT - 1), new WeakReference<>(grown));
    Node node = oldest == null ? null : oldest.get();
    if (node != null) {
      node.shrinkWhenIdle();
    }
  }
}
