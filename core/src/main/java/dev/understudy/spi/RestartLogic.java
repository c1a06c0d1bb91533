package dev.understudy.spi;

import org.jspecify.annotations.Nullable;

/**
 * The restart policy of one {@link Subtree}. Its methods are called one at a time, in the order of
 * the events, and must not wait. A child that a deadline has ended may still report afterwards.
 */
public interface RestartLogic {
  /** A child was added and waits for {@link Member#start}; the tag is the spawner's, if any. */
  void added(Member child, @Nullable Object tag);

  /** The child's {@code onStart} has returned. */
  void started(Member child);

  /** The child has failed and does nothing until it is told to resume, halt or end. */
  void failed(Member child, Throwable cause, boolean resumable);

  /** The child's instance has ended, as {@link Member#halt} asked. */
  void halted(Member child);

  /** The child has ended for good; {@code stuck} if its last call never returned. */
  void ended(Member child, @Nullable Throwable failure, boolean stuck);

  /** The given child, or else every child, has begun {@link Member#isClosing closing}. */
  void closing(@Nullable Member child);

  /** Starts every child in order, then reports {@link Subtree.Controls#started}. */
  void start();

  /** Halts every child in reverse order, then reports {@link Subtree.Controls#halted}. */
  void halt();

  /** Restarts nothing any more: ends the children that are down. The others will be drained. */
  void end();
}
