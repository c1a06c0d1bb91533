package dev.understudy.runtime.cell;

/** The bits of a cell's signal word: how others tell an actor things that need no room. */
final class Signals {
  /** The turn has ended but still owns the mailbox. Whoever clears this dispatches the cell. */
  static final int SUSPENDED = 1;

  /** Look again. Every signal sets it, and a turn does not end while it is set. */
  static final int POKE = 1 << 1;

  static final int START = 1 << 2;
  static final int RESUME = 1 << 3;

  /** End the instance for a restart. Cancels a pending start or resume. */
  static final int HALT = 1 << 4;

  /** End for good, without draining. */
  static final int END = 1 << 5;

  /** The parent's decision on a failure is with its {@link Failures}. */
  static final int ANNOUNCED = 1 << 6;

  /** The monitor may interrupt and abandon calls. Stays until the instance has ended. */
  static final int OVERDUE = 1 << 7;

  /** A stop's deadline has passed. Stays. */
  static final int EXPIRED = 1 << 8;

  /** The monitor has left a verdict on a call with the failures. */
  static final int JUDGED = 1 << 9;

  /** Its turn was given up on, and what is left of it runs no user code. Stays. */
  static final int ABANDONED = 1 << 10;

  /** A parent is restarting, so the drain does not wait for pipes. Stays. */
  static final int UNDER_RESTART = 1 << 11;

  /** Half of an ancestor's deadline has passed, so the drain does not wait for pipes. Stays. */
  static final int NEAR_DEADLINE = 1 << 12;

  /** The mailbox was closed by a passivation. Stays. */
  static final int PASSIVATED = 1 << 13;

  /** The running call has awaited or stashed. Cleared as that call ends. */
  static final int DEFERRED = 1 << 14;

  /** It waits for a batch to fill, and the sender that fills it has to poke. */
  static final int LINGERING = 1 << 15;

  /** The bits that taking the signals leaves in place. */
  static final int STICKY =
      OVERDUE | EXPIRED | ABANDONED | UNDER_RESTART | NEAR_DEADLINE | PASSIVATED;

  private Signals() {}
}
