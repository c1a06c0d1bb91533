package dev.understudy.actor;

import java.util.List;

/**
 * An {@link Actor} that takes its messages several at a time. See {@link ActorSpec#batching}.
 *
 * @param <M> the type of the messages
 */
@FunctionalInterface
public interface BatchActor<M> {
  /**
   * Handles one batch. Its messages count as handled when this returns.
   *
   * @param batch never empty, in the mailbox's order, and the handler's to keep or change
   * @throws Exception to fail the actor once, and with it every message of the batch
   */
  void receive(List<M> batch, Context<M> context) throws Exception;

  /**
   * Runs once for each instance, before its first batch.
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
