package dev.understudy.spi;

import dev.understudy.event.Failure;

/** A child, actor or subtree, as its {@link Overseer} sees it. No method waits. */
public interface Member {
  /** Returns the child's path. */
  String path();

  /** Builds an instance for a child that is new or has halted. It reports started or failed. */
  void start();

  /** Lets a failed child go on with the same instance. */
  void resume();

  /** Ends the instance and keeps the mailbox. It reports halted, unless it is ending anyway. */
  void halt();

  /** Ends the child for good, without draining. */
  void end();

  /** Tells a failed child its fate, when the command that implies it will not follow at once. */
  void announce(Failure.Decision decision);

  /** Returns whether the child or one of its ancestors has been told to stop. */
  boolean isClosing();
}
