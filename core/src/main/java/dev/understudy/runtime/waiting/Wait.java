package dev.understudy.runtime.waiting;

import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One wait, for room or for a result. Once over or released it stays so. */
public abstract class Wait {
  /** Why the waits of an instance end when it is told to stop. */
  public static final String BEING_STOPPED = "the waiting actor is being stopped or restarted";

  private final @Nullable Thread thread;
  private volatile @Nullable String released;
  private int credit; // published by released

  /** Creates a wait that parks the given thread, or none. */
  protected Wait(@Nullable Thread thread) {
    this.thread = thread;
  }

  /** Returns whether what was waited for has happened. */
  public abstract boolean isOver();

  /** Returns who has to act, or null if that is not known. */
  protected abstract @Nullable Participant target();

  /** Returns whether the waiter can simply run on when released, as a sender can. */
  protected abstract boolean isForRoom();

  /** Returns what running on would add to the backlog. In a cycle, the lowest is let go. */
  protected long costOfRelease() {
    return 0;
  }

  /** Returns whether the wait ends by a timeout of its own, and so is never part of a deadlock. */
  protected boolean isTimed() {
    return false;
  }

  /** Returns whether to wait even on a thread that cannot be replaced. */
  protected boolean mayHoldThread() {
    return isTimed();
  }

  /** Returns whether the wait is about to end with no further wake-up. */
  protected boolean isEnding() {
    return false;
  }

  /** Returns whether it is neither over nor released. */
  public final boolean isOpen() {
    return !isOver() && released == null;
  }

  /** Returns who is waited for, or null once the wait has ended. */
  public final @Nullable Participant blockedOn() {
    return isOpen() ? target() : null;
  }

  /** Returns whether a thread is held by this wait. */
  public final boolean isInPlace() {
    return thread != null;
  }

  /** Returns why the wait was ended early, or null if it was not. */
  public final @Nullable String released() {
    return released;
  }

  /** Ends the wait early. */
  public final void release(String why) {
    end(why);
    wake();
  }

  final void end(String why) {
    released = why;
  }

  /** Ends a sender's wait in a cycle. The credit spreads the cost of the search over its sends. */
  final void excuse(int messages) {
    credit = messages;
    end("a cycle");
  }

  /** Returns how many more messages a sender that was released may overdraw with no pause. */
  public final int credit() {
    return released == null ? 0 : credit;
  }

  /** Makes the waiter look again. */
  public void wake() {
    if (thread != Thread.currentThread()) {
      LockSupport.unpark(thread);
    }
  }
}
