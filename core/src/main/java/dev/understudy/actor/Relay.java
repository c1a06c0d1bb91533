package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.Party;
import java.util.List;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One send to a routed pool. It goes to the chosen worker, and on to the next whenever that one
 * turns out to be closed, also after a wait for room. Confined to the sender, except that the wait
 * graph reads where it has got to.
 */
final class Relay<M> extends Party implements Inbox<M> {
  private final Branch pool;
  private final List<Cell<?>> workers;
  private final ToIntFunction<Object> choice;
  private int position = -1; // until the message is known; a waiter's fence publishes it

  Relay(Branch pool, List<Cell<?>> workers, ToIntFunction<Object> choice) {
    this.pool = pool;
    this.workers = workers;
    this.choice = choice;
  }

  @Override
  public SendResult put(Object item, int limit) {
    if (position < 0) {
      position = choice.applyAsInt(Envelope.messageOf(item));
    }
    for (int tried = 1; ; tried++) {
      SendResult result = destination().put(item, limit);
      // A stopping pool closes its mailboxes one by one. Moving on then would break a key's order.
      if (result != SendResult.CLOSED || tried == workers.size() || pool.children().isSealed()) {
        return result;
      }
      position = (position + 1) % workers.size();
    }
  }

  @Override
  public Cell<?> destination() {
    return workers.get(Math.max(0, position));
  }

  @Override
  protected List<? extends Party> heldUpBy() {
    return List.of(destination());
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a send has no turns");
  }

  @Override
  public Node node() {
    return pool;
  }

  @Override
  public Party party() {
    return this;
  }

  @Override
  public Settings settings() {
    return destination().settings;
  }

  @Override
  public @Nullable Object evict() {
    return destination().evict();
  }

  @Override
  public int backlog() {
    return destination().backlog();
  }

  @Override
  public boolean isClosed() {
    return destination().isClosed();
  }

  @Override
  public Gate gate() {
    return destination().gate();
  }

  @Override
  public String path() {
    return pool.path();
  }
}
