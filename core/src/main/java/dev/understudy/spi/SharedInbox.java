package dev.understudy.spi;

import dev.understudy.runtime.waiting.Party;
import java.util.List;

/** A {@link Backlog} with the behaviour of a mailbox: backpressure, asks and dead letters. */
public interface SharedInbox {
  /** Returns the {@code ActorRef} that sends to it, and stops or watches the pool. */
  Object ref();

  /** Returns who owes the result of a queued job. */
  Party party();

  /** Removes the queued messages, reports them as dead letters and returns them. */
  List<Object> takeBack();
}
