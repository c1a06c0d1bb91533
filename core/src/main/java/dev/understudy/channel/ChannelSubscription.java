package dev.understudy.channel;

import dev.understudy.runtime.log.Log;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** Takes a channel's items for one subscriber, each only once it has been requested. */
final class ChannelSubscription<T> {
  private static final Log log = Log.of(Flows.class);

  private final ChannelCore<T> core;
  private final Downstream<T> downstream;
  private final Pump<T> pump;

  // Confined to the pump's steps.
  private boolean opened;
  private boolean finished;

  ChannelSubscription(ChannelCore<T> core, Executor executor, Downstream<T> downstream) {
    this.core = core;
    this.downstream = downstream;
    this.pump = new Pump<>(core, executor, this::step, downstream::breakOff);
  }

  void start() {
    pump.watchForClose();
    pump.pokeLater();
  }

  private void step() {
    if (finished) {
      return;
    }
    if (!opened) {
      opened = true;
      downstream.open(pump::pokeLater);
    }
    Operation<T> recalled = pump.recall();
    if (recalled != null && recalled.done) {
      // Its sender has returned, so it is delivered even after a cancel, which the rules allow.
      deliver(recalled.item());
    }
    while (downstream.wantsMore()) {
      Operation<T> receive = Operation.receive(core);
      if (!pump.attempt(receive)) {
        return;
      } else if (!receive.done) {
        break;
      }
      deliver(receive.item());
    }
    if (downstream.isCancelled()) {
      finish(recalled, null);
    } else if (core.isDrained()) {
      finish(null, core.closure().cause());
    }
  }

  private void deliver(T item) {
    try {
      downstream.deliver(item);
    } catch (Throwable e) {
      log.warn("A subscriber threw on a channel's item, and its subscription has ended", e);
    }
  }

  private void finish(@Nullable Operation<T> abandoned, @Nullable Throwable failure) {
    finished = true;
    pump.leave(abandoned);
    downstream.finish(failure);
  }
}
