package dev.understudy.actor;

/** A timer. Not for users to implement. */
public interface Cancellable {
  /**
   * Stops the timer, from any thread. A tick that is queued already is not delivered.
   *
   * @return false if the timer had ended already
   */
  boolean cancel();
}
