package dev.understudy.durable.engine;

import dev.understudy.actor.Reply;
import dev.understudy.durable.DurableException;
import dev.understudy.durable.store.Letter;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Letters from outside the handlers, which are stored together or not at all. */
final class Send {
  private final List<Letter> letters;
  private final AtomicBoolean isClaimed = new AtomicBoolean();
  private final Reply<?> reply;
  private final Runnable onStored;

  Send(List<Letter> letters, Reply<?> reply, Runnable onStored) {
    this.letters = letters;
    this.reply = reply;
    this.onStored = onStored;
  }

  List<Letter> letters() {
    return letters;
  }

  /** Decides between the engine, which will store it, and a sender that takes it back. */
  boolean claim() {
    return isClaimed.compareAndSet(false, true);
  }

  boolean isClaimed() {
    return isClaimed.get();
  }

  void stored() {
    onStored.run();
  }

  void fail(DurableException cause) {
    reply.fail(cause);
  }

  @Override
  public String toString() {
    return letters.isEmpty() ? "an ask" : "a send to " + letters.get(0).address();
  }
}
