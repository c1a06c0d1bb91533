package dev.understudy.benchmarks.stage;

/** What an actor does, on any runtime. */
@FunctionalInterface
public interface Script {
  /**
   * Handles one message.
   *
   * @param context the runtime's own context, to hand back to the {@link Stage}
   */
  void receive(Object message, Object context);

  /** Returns whether the actor should stop. Asked after each message. */
  default boolean isDone() {
    return false;
  }
}
