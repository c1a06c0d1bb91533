package dev.understudy.actor;

/** A timer. Not for users to implement. */
public interface Cancellable {
  /**
   * Stops the timer, from any thread. A tick that is queued already is not delivered, and is no
   * dead letter. This works until {@link Actor#onStop} has returned.
   *
   * @return false if it was cancelled before, has ended with its instance, or is a one-shot whose
   *     message has reached the handler
   */
  boolean cancel();
}
