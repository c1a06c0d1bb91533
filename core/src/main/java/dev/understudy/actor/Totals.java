package dev.understudy.actor;

/**
 * A system's counts so far. Once it has ended, every message that was sent is in exactly one of
 * {@link #handled}, {@link #failed} and {@link #deadLettered}. Timer ticks and termination notices
 * are in none, except that a {@linkplain dev.understudy.event.DeadLetter#wasPending pending}
 * message counts as sent once it is a dead letter.
 */
public final class Totals {
  private final long handled;
  private final long failed;
  private final long deadLettered;
  private final long restarts;
  private final long stalls;

  Totals(long handled, long failed, long deadLettered, long restarts, long stalls) {
    this.handled = handled;
    this.failed = failed;
    this.deadLettered = deadLettered;
    this.restarts = restarts;
    this.stalls = stalls;
  }

  /** Returns how many messages' handlers have returned. */
  public long handled() {
    return handled;
  }

  /** Returns how many messages' last attempts have thrown or were abandoned. */
  public long failed() {
    return failed;
  }

  /** Returns how many messages will never be handled. */
  public long deadLettered() {
    return deadLettered;
  }

  /** Returns how often an actor or supervisor was restarted. */
  public long restarts() {
    return restarts;
  }

  /** Returns how many stalls were reported. */
  public long stalls() {
    return stalls;
  }

  @Override
  public String toString() {
    return String.format(
        "handled %s, failed %s, dead-lettered %s, restarts %s, stalls %s",
        handled, failed, deadLettered, restarts, stalls);
  }
}
