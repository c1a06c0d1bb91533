package dev.understudy.actor;

/**
 * What actors can be started under: a system, a supervisor or an actor. Not for users to implement.
 */
public interface Parent {
  /**
   * Adds a child and returns at once. Its mailbox accepts messages while it starts.
   *
   * @throws IllegalArgumentException if a living child has the same name
   * @throws IllegalStateException if this parent is stopping or has ended
   */
  <M> ActorRef<M> spawn(ActorSpec<M> spec);

  /** Returns the system that this parent belongs to. */
  ActorSystem system();
}
