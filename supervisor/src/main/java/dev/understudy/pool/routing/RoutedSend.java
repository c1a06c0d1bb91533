package dev.understudy.pool.routing;

import dev.understudy.actor.Overflow;
import dev.understudy.actor.SendResult;
import dev.understudy.runtime.ask.LocalRef;
import dev.understudy.runtime.message.Envelope;
import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.send.Destination;
import dev.understudy.runtime.send.WaitingSenders;
import dev.understudy.runtime.tree.Node;
import dev.understudy.runtime.waiting.Participant;
import java.util.List;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One send to a routed pool. It asks the {@link Router} where to go, and again whenever that turns
 * out to be closed, also after a wait for room. Confined to the sender, except that the wait graph
 * reads where it has got to.
 */
final class RoutedSend<M> extends Participant implements LocalRef<M> {
  private final Router router;
  private final @Nullable ToIntFunction<Object> key; // null to take the next turn
  private int home = -1; // until the message is known
  private @Nullable LocalRef<?> destination; // a waiter's fence publishes it

  RoutedSend(Router router, @Nullable ToIntFunction<Object> key) {
    this.router = router;
    this.key = key;
  }

  @Override
  public SendResult put(Object item, int limit) {
    SendResult result = destination == null ? SendResult.CLOSED : destination.put(item, limit);
    while (result == SendResult.CLOSED) {
      LocalRef<?> next = choose(item);
      if (next == null) {
        break;
      }
      destination = next;
      result = next.put(item, limit);
    }
    return result;
  }

  private @Nullable LocalRef<?> choose(Object item) {
    if (key == null) {
      return router.nextInTurn();
    }
    if (home < 0) {
      home = key.applyAsInt(Envelope.messageOf(item));
    }
    return router.destinationFor(home);
  }

  @Override
  public Destination reached() {
    Destination last = destination;
    return last == null ? router.firstWorker() : last;
  }

  @Override
  protected List<? extends Participant> heldUpBy() {
    return List.of(reached().participant());
  }

  @Override
  public void run(Runner runner) {
    throw new IllegalStateException("a send has no turns");
  }

  @Override
  public Node node() {
    return router.pool();
  }

  @Override
  public Participant participant() {
    return this;
  }

  @Override
  public int capacity() {
    return reached().capacity();
  }

  @Override
  public Overflow overflow() {
    return reached().overflow();
  }

  @Override
  public @Nullable Object evict() {
    return reached().evict();
  }

  @Override
  public int backlog() {
    return reached().backlog();
  }

  @Override
  public boolean isClosed() {
    return reached().isClosed();
  }

  @Override
  public WaitingSenders waitingSenders() {
    return reached().waitingSenders();
  }

  @Override
  public String path() {
    return node().path();
  }
}
