package dev.understudy.spi;

import dev.understudy.event.Failure;
import org.jspecify.annotations.Nullable;

/** A child, actor or subtree, as its {@link RestartLogic} sees it. No method waits. */
public interface Member {
  /** Returns the child's path, or the end of a long one, at a cost that depth does not raise. */
  String briefPath();

  /** Builds an instance for a child that is new or has halted. It reports started or failed. */
  void start();

  /** Lets a failed child go on with the same instance. */
  void resume();

  /**
   * Halts and starts a failed child in one command, or returns false if it cannot. The child
   * reports neither step, so it counts as up throughout. A failed start is reported as usual.
   */
  default boolean tryRenew() {
    return false;
  }

  /** Ends the instance and keeps the mailbox. It reports halted, unless it is ending anyway. */
  void halt();

  /** Ends the child for good, without draining. */
  void end();

  /** Tells a failed child its fate, when the command that implies it will not follow at once. */
  void announce(Failure.Decision decision);

  /** Returns whether the child or one of its ancestors has been told to stop. */
  boolean isClosing();

  /** Keeps the restart logic's record of this child, which saves it a map. */
  void attach(@Nullable Object record);

  /** Returns what was last attached. */
  @Nullable Object attachment();
}
