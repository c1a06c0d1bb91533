package dev.understudy.event;

/**
 * Hears of every failure, dead letter and stall in a system.
 *
 * <p>Methods are called on whichever thread found the event, several at once, so they must be
 * thread-safe and should be quick. What one throws is logged and disturbs nothing. One that blocks
 * holds up the actor or supervisor that the event is about, until a deadline. After the deadline of
 * a shutdown, listeners are called on threads of their own.
 *
 * <p>Events are logged as well. If SLF4J has no provider, they are printed to standard error,
 * except for those whose method a listener overrides.
 */
public interface Listener {
  /** Called once for each exception from a factory, hook or handler, and each failed supervisor. */
  default void onFailure(Failure failure) {}

  /** Called once for each message that was sent and will never be handled. */
  default void onDeadLetter(DeadLetter letter) {}

  /** Called once for each call that holds a thread too long, and each actor left unserved. */
  default void onStall(Stall stall) {}
}
