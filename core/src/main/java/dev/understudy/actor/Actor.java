package dev.understudy.actor;

/**
 * A worker's behaviour. The runtime calls one method at a time, and each call sees what the last
 * one wrote, so an actor's fields need no locks. Whatever a method throws is a failure, which the
 * actor's parent decides on.
 *
 * @param <M> the type of the messages
 */
@FunctionalInterface
public interface Actor<M> {
  /**
   * Handles one message.
   *
   * @throws Exception to fail the message and the actor
   */
  void receive(M message, Context<M> context) throws Exception;

  /**
   * Runs once for each instance, before its first message.
   *
   * @throws Exception to fail the start; {@link #onStop} still follows
   */
  default void onStart(Context<M> context) throws Exception {}

  /**
   * Runs once for each instance, restarts included, after its children have ended.
   *
   * @throws Exception to have it reported; an earlier failure stays the cause of the exit
   */
  default void onStop(Context<M> context, Exit exit) throws Exception {}
}
