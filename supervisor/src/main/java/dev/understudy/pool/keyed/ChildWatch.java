package dev.understudy.pool.keyed;

import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.time.Timers;
import dev.understudy.runtime.tree.Node;
import java.util.concurrent.TimeUnit;

/**
 * Keeps a drained key busy while its descendants are, as they may yet send to other keys. Their
 * mailboxes are still open, so their work need never end, and the wait has a limit. Nor do they say
 * when they are done, so the key looks again. Confined to the key's turn.
 */
final class ChildWatch {
  private static final long PATIENCE = TimeUnit.SECONDS.toNanos(30);
  private static final long SOONEST_LOOK = TimeUnit.MILLISECONDS.toNanos(1);
  private static final long LATEST_LOOK = TimeUnit.MILLISECONDS.toNanos(100);

  private final ActorCell<?> key;
  private final Runnable lookAgain;
  private final Timers timers;
  private final long began;
  private long nextLook;

  ChildWatch(ActorCell<?> key, Runnable lookAgain) {
    this.key = key;
    this.lookAgain = lookAgain;
    this.timers = key.services().timers();
    this.began = timers.now();
  }

  /** Returns whether to wait. If so, the key is made to look again. */
  boolean holdsUpDrain() {
    long now = timers.now();
    if (now - began >= PATIENCE || !isAnyBusy()) {
      return false;
    }
    if (now >= nextLook) {
      long delay = Math.min(LATEST_LOOK, SOONEST_LOOK + (now - began) / 4);
      nextLook = now + delay;
      timers.schedule(delay, lookAgain);
    }
    return true;
  }

  private boolean isAnyBusy() {
    boolean[] found = {false};
    key.visit(
        node -> {
          found[0] |= node != key && isBusy(node);
          return !found[0];
        });
    return found[0];
  }

  /** A stash alone waits for a message, which would have to come from somebody who is busy. */
  private static boolean isBusy(Node node) {
    return node instanceof ActorCell<?> cell
        && cell.hasWorkUnderWay()
        && (cell.stashSize() == 0 || cell.backlog() > 0 || cell.isAwaiting());
  }
}
