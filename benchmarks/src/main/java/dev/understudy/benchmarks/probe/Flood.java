package dev.understudy.benchmarks.probe;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import java.util.function.BiConsumer;

/** The heap's growth while a producer tries to send ten times what its consumer can handle. */
public final class Flood {
  private static final long CONSUMER_NANOS = 20_000;
  private static final long PRODUCER_NANOS = CONSUMER_NANOS / 10;
  private static final int PAYLOAD_BYTES = 100;

  private volatile boolean draining;
  private long received; // confined to the consumer

  private Flood() {}

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws InterruptedException {
    try (Stage<?> stage = contender.openStage()) {
      new Flood().flood(stage, effort.pick(5, 300, 700), samples);
    }
  }

  private <R> void flood(Stage<R> stage, int stepMillis, BiConsumer<String, Double> samples)
      throws InterruptedException {
    Result count = new Result();
    R consumer = stage.spawn((message, context) -> consume(message));
    stage.tell(consumer, count);
    count.expect("messages received", 0);
    long before = Heap.live();
    long sent = 0;
    for (int step = 1; step <= 2; step++) {
      long start = System.nanoTime();
      for (long i = 0; System.nanoTime() - start < stepMillis * 1_000_000L; i++, sent++) {
        Pace.spinUntil(start + i * PRODUCER_NANOS);
        stage.tell(consumer, new byte[PAYLOAD_BYTES]);
      }
      samples.accept(
          "Heap growth after %s ms of a producer 10x too fast, MB".formatted(step * stepMillis),
          (double) (Heap.live() - before) / 1e6);
    }
    draining = true;
    stage.tell(consumer, count);
    count.expect("messages received", sent);
  }

  private void consume(Object message) {
    if (message instanceof Result count) {
      count.set(received);
      return;
    }
    received++;
    if (!draining) {
      Pace.spinUntil(System.nanoTime() + CONSUMER_NANOS);
    }
  }
}
