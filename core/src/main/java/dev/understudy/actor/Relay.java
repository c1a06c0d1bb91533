package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.Party;
import java.util.List;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One send to a routed pool. It asks the {@link Exchange} where to go, and again whenever that
 * turns out to be closed, also after a wait for room. Confined to the sender, except that the wait
 * graph reads where it has got to.
 */
final class Relay<M> extends Party implements Inbox<M> {
  private final Exchange exchange;
  private final @Nullable ToIntFunction<Object> key; // null to take the next turn
  private int home = -1; // until the message is known
  private @Nullable Inbox<?> destination; // a waiter's fence publishes it

  Relay(Exchange exchange, @Nullable ToIntFunction<Object> key) {
    this.exchange = exchange;
    this.key = key;
  }

  @Override
  public SendResult put(Object item, int limit) {
    SendResult result = destination == null ? SendResult.CLOSED : destination.put(item, limit);
    while (result == SendResult.CLOSED) {
      Inbox<?> next = choose(item);
      if (next == null) {
        break;
      }
      destination = next;
      result = next.put(item, limit);
    }
    return result;
  }

  private @Nullable Inbox<?> choose(Object item) {
    if (key == null) {
      return exchange.nextInTurn();
    }
    if (home < 0) {
      home = key.applyAsInt(Envelope.messageOf(item));
    }
    return exchange.inboxFor(home);
  }

  @Override
  public Inbox<?> destination() {
    Inbox<?> reached = destination;
    return reached == null ? exchange.firstWorker() : reached;
  }

  @Override
  protected List<? extends Party> heldUpBy() {
    return List.of(destination().party());
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a send has no turns");
  }

  @Override
  public Node node() {
    return exchange.pool();
  }

  @Override
  public Party party() {
    return this;
  }

  @Override
  public Settings settings() {
    return destination().settings();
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
    return node().path();
  }
}
