package dev.understudy.actor;

import dev.understudy.runtime.scheduling.Runner;
import dev.understudy.runtime.waiting.Participant;
import java.util.List;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * One send to a routed pool. It asks the {@link Router} where to go, and again whenever that turns
 * out to be closed, also after a wait for room. Confined to the sender, except that the wait graph
 * reads where it has got to.
 */
final class RoutedSend<M> extends Participant implements Destination<M> {
  private final Router router;
  private final @Nullable ToIntFunction<Object> key; // null to take the next turn
  private int home = -1; // until the message is known
  private @Nullable Destination<?> destination; // a waiter's fence publishes it

  RoutedSend(Router router, @Nullable ToIntFunction<Object> key) {
    this.router = router;
    this.key = key;
  }

  @Override
  public SendResult put(Object item, int limit) {
    SendResult result = destination == null ? SendResult.CLOSED : destination.put(item, limit);
    while (result == SendResult.CLOSED) {
      Destination<?> next = choose(item);
      if (next == null) {
        break;
      }
      destination = next;
      result = next.put(item, limit);
    }
    return result;
  }

  private @Nullable Destination<?> choose(Object item) {
    if (key == null) {
      return router.nextInTurn();
    }
    if (home < 0) {
      home = key.applyAsInt(Envelope.messageOf(item));
    }
    return router.destinationFor(home);
  }

  @Override
  public Destination<?> destination() {
    Destination<?> reached = destination;
    return reached == null ? router.firstWorker() : reached;
  }

  @Override
  protected List<? extends Participant> heldUpBy() {
    return List.of(destination().participant());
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
  public ActorSettings settings() {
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
  public WaitingSenders waitingSenders() {
    return destination().waitingSenders();
  }

  @Override
  public String path() {
    return node().path();
  }
}
