package dev.understudy.channel;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Lets a task use a channel as a waiting thread would, but with no thread. The task's steps run one
 * at a time, and one follows every poke. Between steps one operation may be listed on the channel,
 * whose wake-up is a poke, as is the channel's close.
 */
final class Pump<T> {
  private final ChannelCore<T> core;
  private final Executor executor;
  private final Runnable step;
  private final Consumer<Throwable> onRefused;
  private final Runnable onlooker = this::pokeLater;

  /** Pokes that no step has followed yet. Whoever raises it from zero runs the steps. */
  private final AtomicInteger pokes = new AtomicInteger();

  private @Nullable Operation<T> listed; // confined to the steps

  /** After {@code onRefused}, a step runs on the poking thread, and should only end the task. */
  Pump(ChannelCore<T> core, Executor executor, Runnable step, Consumer<Throwable> onRefused) {
    this.core = core;
    this.executor = executor;
    this.step = step;
    this.onRefused = onRefused;
  }

  void watchForClose() {
    core.watch(onlooker);
  }

  void pokeHere() {
    if (pokes.getAndIncrement() == 0) {
      runSteps();
    }
  }

  /** Never throws, since it is called in the middle of other people's sends and receives. */
  void pokeLater() {
    if (pokes.getAndIncrement() == 0) {
      try {
        executor.execute(this::runSteps);
      } catch (Throwable e) {
        onRefused.accept(e);
        runSteps();
      }
    }
  }

  private void runSteps() {
    for (int seen = pokes.get(); seen != 0; seen = pokes.addAndGet(-seen)) {
      step.run();
    }
  }

  /** Returns true if the operation is over, or else false with the operation listed. */
  boolean attempt(Operation<T> operation) {
    while (!operation.attempt()) {
      if (operation.enlist(new Reminder())) {
        listed = operation;
        return false;
      }
    }
    return true;
  }

  /** Takes back the listed operation, if any. On a rendezvous channel it may have been done. */
  @Nullable Operation<T> recall() {
    Operation<T> operation = listed;
    listed = null;
    if (operation != null && operation.waiter().withdraw() == null) {
      operation.delist();
    }
    return operation;
  }

  /** Leaves the channel for good, giving up the operation that was recalled, if any. */
  void leave(@Nullable Operation<T> abandoned) {
    core.unwatch(onlooker);
    if (abandoned != null) {
      // It may have used up the wake-up for an item or a place, which the next in line would miss.
      core.wakeOne(core.listOf(abandoned));
    }
  }

  private final class Reminder extends Waiter {
    @Override
    void wake() {
      pokeLater();
    }
  }
}
