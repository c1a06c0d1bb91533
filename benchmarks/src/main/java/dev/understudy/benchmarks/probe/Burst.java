package dev.understudy.benchmarks.probe;

import static com.google.common.base.Preconditions.checkState;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/** The heap that an idle actor keeps, its instance included, after a burst of mail. */
public final class Burst {
  /** The name of the figure. */
  public static final String PER_ACTOR = "Heap per idle actor after a burst, bytes";

  private static final int MESSAGES = 500;

  /** Keeps the bare actor that counts it down in its handler, so that the burst piles up. */
  private static final class Plug extends CountDownLatch {
    Plug() {
      super(1);
    }

    @Override
    public void countDown() {
      Uninterruptibles.awaitUninterruptibly(this);
    }

    void pull() {
      super.countDown();
    }
  }

  private Burst() {}

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws InterruptedException {
    try (Stage<?> stage = contender.openStage()) {
      afterBursts(stage, effort.pick(2, 200, 200), effort);
      long before = Heap.live();
      List<?> actors = afterBursts(stage, effort.pick(10, 3_000, 4_000), effort);
      samples.accept(PER_ACTOR, Heap.perEntry(Heap.live() - before, actors));
    }
  }

  private static <R> List<R> afterBursts(Stage<R> stage, int count, Effort effort)
      throws InterruptedException {
    List<R> actors = stage.spawnBare(count);
    for (R actor : actors) {
      Plug plug = new Plug();
      CountDownLatch handled = new CountDownLatch(MESSAGES);
      stage.tell(actor, plug);
      for (int i = 0; i < MESSAGES; i++) {
        stage.tell(actor, handled);
      }
      plug.pull();
      checkState(
          handled.await(Stage.PATIENCE.toSeconds(), TimeUnit.SECONDS),
          "an actor did not handle its whole burst");
    }
    // Lets the last actors go idle.
    Pace.parkUntil(System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(effort.pick(1, 50, 50)));
    return actors;
  }
}
