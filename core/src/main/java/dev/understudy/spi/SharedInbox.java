package dev.understudy.spi;

import dev.understudy.runtime.waiting.Participant;
import java.util.List;
import java.util.function.Consumer;

/** A {@link QueueStore} with the behaviour of a mailbox: backpressure, asks and dead letters. */
public interface SharedInbox {
  /** Returns the {@code ActorRef} that sends to it, and stops or watches the pool. */
  Object ref();

  /** Returns who owes the result of a queued job. */
  Participant participant();

  /** Removes the queued messages, reports them as dead letters and returns them. */
  List<Object> takeBack();

  /**
   * Takes the next message, if there is one, and handles it on the calling thread, with its
   * propagated context. It is counted, and what it throws is reported, as on a worker.
   *
   * @param escalate whether a throw also fails a worker
   */
  void runNext(Consumer<Object> handler, boolean escalate);

  /** Returns whether the calling thread is in a turn of one of the pool's workers. */
  boolean isWorkersTurn();

  /** Returns whether the calling thread is in a call that a deadline has told to give up. */
  boolean isCallOverdue();
}
