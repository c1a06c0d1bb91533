package dev.understudy.spi;

import java.util.List;
import java.util.function.ToIntFunction;

/** Sends to the mailboxes of a pool's workers, passing over those that have closed. */
public interface Switchboard {
  /**
   * Returns an {@code ActorRef} that is good for one send.
   *
   * @param choice gives the position of the worker to try first, for the message
   */
  Object route(ToIntFunction<Object> choice);

  /** Returns the {@code ActorRef}s of the workers whose mailboxes are open. */
  List<?> open();

  /** Returns whether every open mailbox has room, or has had it during a wait of this length. */
  boolean awaitRoom(long nanos);

  /** Queues the message in every open mailbox, full or not. Returns false if none is open. */
  boolean putAll(Object message);
}
