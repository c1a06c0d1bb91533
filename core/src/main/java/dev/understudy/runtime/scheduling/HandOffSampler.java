package dev.understudy.runtime.scheduling;

import com.google.common.base.Ticker;
import dev.understudy.runtime.memory.Padded;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Learns which tasks work on after they have woken another. Leaving the woken task for the same
 * thread is right if its waker is about to return, and otherwise keeps a core idle.
 *
 * <p>Now and then it times one hand-off, from the wake-up to the end of the waker's turn, and tells
 * the waker. Where messages are light, that is so rare that the clock costs them nothing. Confined
 * to one worker's thread.
 */
final class HandOffSampler extends Padded {
  /** About what it takes to get a task going on another core. */
  private static final long LONG_NANOS = 8_000;

  /** Hand-offs that come at least this far apart are worth timing more often. */
  private static final long SPARSE_NANOS = 2_000;

  // The gaps between samples are random, or a ring of actors could hide one of them for ever.
  private static final int RARELY = 1_024;
  private static final int OFTEN = 4;

  private final Ticker clock;
  private int gap = 1;
  private int countdown = 1;
  private boolean timing;
  private long startedAt;

  // With Padded, this keeps the countdown off the cache lines of other workers' objects.
  @SuppressWarnings({"UnusedVariable", "MultiVariableDeclaration"})
  private long pad1, pad2, pad3, pad4, pad5, pad6, pad7;

  HandOffSampler(Ticker clock) {
    this.clock = clock;
  }

  /** The running task has woken another. */
  void onHandOff() {
    if (--countdown == 0) {
      begin();
    }
  }

  private void begin() {
    long now = clock.read();
    int most = now - startedAt < gap * SPARSE_NANOS ? RARELY : OFTEN;
    gap = 1 + ThreadLocalRandom.current().nextInt(most);
    startedAt = now;
    timing = true;
  }

  /** The task's turn has ended. */
  void onTurnEnd(Task task) {
    if (timing) {
      timing = false;
      countdown = gap;
      task.noteHandOff(clock.read() - startedAt > LONG_NANOS);
    }
  }
}
