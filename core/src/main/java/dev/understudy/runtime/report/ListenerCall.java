package dev.understudy.runtime.report;

import dev.understudy.runtime.scheduling.Runner;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A thread that is in a listener while nodes depend on it. It cannot come back without this lock,
 * so whoever holds the lock meanwhile may act in its place, as the owner of its turn's mailbox.
 */
public final class ListenerCall {
  private final Thread thread = Thread.currentThread();
  private final @Nullable Runner runner;
  private final @Nullable Subject turn;
  private final @Nullable Subject supervisor;

  // Guarded by this.
  private @Nullable Runnable afterwards;
  private boolean over;

  ListenerCall(
      @Nullable Runner runner,
      @Nullable Subject turn,
      @Nullable Subject supervisor,
      Runnable afterwards) {
    this.runner = runner;
    this.turn = turn;
    this.supervisor = supervisor;
    this.afterwards = afterwards;
  }

  public Thread thread() {
    return thread;
  }

  /** Returns the nodes that cannot go on, the one whose turn it is first. */
  public List<Subject> held() {
    return Stream.of(turn, supervisor).filter(Objects::nonNull).distinct().toList();
  }

  /** Lets another thread do the work of the lane meanwhile. */
  public void replaceThread() {
    if (runner != null && turn != null) {
      runner.replaceOnErrand();
    }
  }

  /** Does what was to follow the listeners, and then the action, unless the thread is back. */
  public synchronized void standIn(Runnable action) {
    if (!over) {
      follow();
      action.run();
    }
  }

  /** For the thread, once the listeners have returned. */
  synchronized void end() {
    over = true;
    follow();
  }

  private void follow() {
    Runnable rest = afterwards;
    afterwards = null;
    if (rest != null) {
      rest.run();
    }
  }
}
