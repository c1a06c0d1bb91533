package dev.understudy.benchmarks.probe;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Total;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/**
 * CPU time when idle and at 100 messages a second: that of all Java threads, the sender included,
 * and so without the compiler's and the collector's.
 */
public final class Cpu {
  private static final long PERIOD_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private Cpu() {}

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws InterruptedException {
    try (Stage<?> stage = contender.openStage()) {
      int periods = effort.pick(2, 70, 150);
      send(stage, effort.pick(1, 5_000, 5_000), PERIOD_NANOS / 100);
      CpuMeter trickle = CpuMeter.ofAllThreads();
      send(stage, periods, PERIOD_NANOS);
      samples.accept("CPU at 100 messages a second, ms a second", trickle.millisPerSecond());
      // Lets the runtime notice that the work has ended.
      Pace.parkUntil(System.nanoTime() + effort.pick(1, 30, 30) * PERIOD_NANOS);
      CpuMeter idle = CpuMeter.ofAllThreads();
      Pace.parkUntil(System.nanoTime() + periods * PERIOD_NANOS);
      samples.accept("CPU when idle, ms a second", idle.millisPerSecond());
    }
  }

  private static <R> void send(Stage<R> stage, int messages, long period)
      throws InterruptedException {
    Result result = new Result();
    R receiver = stage.spawn(new Total(messages, result));
    long start = System.nanoTime();
    for (int i = 1; i <= messages; i++) {
      Pace.parkUntil(start + i * period);
      stage.tell(receiver, 1L);
    }
    result.expect("messages received", messages);
  }
}
