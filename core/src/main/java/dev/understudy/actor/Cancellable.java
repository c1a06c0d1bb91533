package dev.understudy.actor;

/** A timer or a subscription. Not for users to implement. */
public interface Cancellable {
  /**
   * Ends it, from any thread. A timer's tick that is queued already is not delivered, and is no
   * dead letter. This works until {@link Actor#onStop} has returned.
   *
   * @return false if it was cancelled before, has ended with its instance, or is a one-shot whose
   *     message has reached the handler
   */
  boolean cancel();
}
