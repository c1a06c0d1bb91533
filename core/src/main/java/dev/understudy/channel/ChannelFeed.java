package dev.understudy.channel;

import static com.google.common.base.Preconditions.checkNotNull;

import dev.understudy.runtime.log.Log;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Sends a publisher's items to a channel. It requests one at a time, so that the channel is the
 * only buffer, and at most one item is in hand when the channel closes.
 */
final class ChannelFeed<T> extends Upstream<T> {
  private static final Log log = Log.of(Flows.class);

  private final Sender<T> sender;
  private final Pump<T> pump;

  /** Holds more than one only if the publisher sends what was not requested. */
  private final Queue<T> inHand = new ConcurrentLinkedQueue<>();

  // Confined to the pump's steps.
  private boolean requested;
  private boolean finished;
  private long sent;

  ChannelFeed(Sender<T> sender, Executor executor) {
    this.sender = sender;
    this.pump = new Pump<>(sender.core, executor, this::step, this::giveUp);
  }

  @Override
  void begin() {
    pump.watchForClose();
    pump.pokeHere();
  }

  @Override
  public void onNext(T item) {
    inHand.add(checkNotNull(item, "item must not be null"));
    pump.pokeHere();
  }

  @Override
  void windUp() {
    pump.pokeHere();
  }

  private void step() {
    if (finished) {
      discard();
      return;
    }
    // Read first: an item that came before the publisher's end is then sure to be seen below.
    boolean exhausted = isExhausted();
    Operation<T> recalled = pump.recall();
    if (recalled != null && recalled.done) {
      accepted();
    }
    if (isGivenUp()) {
      end(recalled);
      return;
    }
    for (T item = inHand.peek(); item != null && !sender.isClosed(); item = inHand.peek()) {
      Operation<T> send = Operation.send(sender.core, item);
      if (!pump.attempt(send)) {
        return;
      } else if (send.done) {
        accepted();
      }
    }
    if (exhausted && inHand.isEmpty()) {
      end(null);
    } else if (sender.isClosed()) {
      giveUp(sender.refusal());
      end(recalled);
    } else if (!requested) {
      requested = true;
      request(1);
    }
  }

  private void accepted() {
    inHand.remove();
    sent++;
    requested = false;
  }

  private void end(@Nullable Operation<T> abandoned) {
    finished = true;
    pump.leave(abandoned);
    discard();
    Throwable cause = problem();
    if (cause == null) {
      sender.close();
    } else if (!sender.isClosed()) {
      sender.fail(cause);
    }
    finish(sent);
  }

  private void discard() {
    int count = 0;
    while (inHand.poll() != null) {
      count++;
    }
    if (count > 0) {
      log.warn("A feed ended before its channel had accepted {} items, and discarded them", count);
    }
  }
}
