package dev.understudy.runtime.time;

import org.jspecify.annotations.Nullable;

/** Something to do at a point in time. An alarm is set in at most one place at once. */
public abstract class Alarm {
  // Written before the alarm enters a stripe's set or slot.
  long deadline;
  long sequence;
  volatile @Nullable Stripe stripe;

  /** Returns an alarm that runs the action. */
  public static Alarm of(Runnable action) {
    return new Alarm() {
      @Override
      protected void fire() {
        action.run();
      }
    };
  }

  /**
   * Runs on the timer thread, so it must be quick and must not call user code. If it runs out of
   * memory, it is called again.
   */
  protected abstract void fire();

  /** Called instead of {@link #fire} when the timers close first. */
  protected void orphaned() {}

  /** Takes the alarm out of its timers. One that is firing right now still fires. */
  public final void unset() {
    Stripe current = stripe;
    if (current != null) {
      current.remove(this);
    }
  }
}
