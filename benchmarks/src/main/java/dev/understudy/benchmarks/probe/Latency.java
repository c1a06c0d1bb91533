package dev.understudy.benchmarks.probe;

import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.math.Quantiles;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.HdrHistogram.Histogram;

/**
 * The time from when a message was due to be sent until its handler runs, from an application
 * thread that keeps a steady pace. A late send counts against the message, so no stall is hidden. A
 * figure is the median of several windows, between which the other contenders have theirs. The
 * sender spins between messages, and its thread is left out of the CPU time.
 */
public final class Latency<R> {
  /** The lower pace, in messages a second. */
  public static final int SLOW = 1_000;

  /** The higher pace. */
  public static final int FAST = 20_000;

  private static final int WARM_UP = 40_000;

  private record Due(long moment, boolean isLast) {}

  private final Stage<R> stage;
  private final Histogram nanos = new Histogram(Stage.PATIENCE.toNanos(), 3);
  private final Result timed = new Result();
  private final R receiver;

  private Latency(Stage<R> stage) {
    this.stage = stage;
    this.receiver = stage.spawn(new Stopwatch());
  }

  /** Returns the name of the figure for the median at this pace. */
  public static String median(int pace) {
    return name("Median latency", pace, "microseconds");
  }

  /** Returns the name of the figure for the 99th percentile. */
  public static String p99(int pace) {
    return name("p99 latency", pace, "microseconds");
  }

  /** Returns the name of the figure for the CPU time. */
  public static String cpu(int pace) {
    return name("CPU", pace, "ms a second");
  }

  private static String name(String figure, int pace, String unit) {
    return String.format(Locale.ROOT, "%s at %,d a second, %s", figure, pace, unit);
  }

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws Exception {
    try (Stage<?> stage = contender.openStage()) {
      Latency<?> latency = new Latency<>(stage);
      // Several short passes, so that the ends of a pass are compiled too. The slow one takes the
      // runtime's paths for parking, and leaves the compiler a quiet stretch to finish in.
      for (int pace : new int[] {SLOW, WARM_UP, WARM_UP, FAST, FAST, SLOW}) {
        latency.record(pace, effort.pick(1, 150, 250), (figure, value) -> {});
      }
      WarmUp.untilCompiled(
          effort.pick(0, 2, 8),
          () -> {
            latency.record(FAST, 500, (figure, value) -> {});
            latency.record(SLOW, 100, (figure, value) -> {});
          });
      ListMultimap<String, Double> windows = LinkedListMultimap.create();
      for (int left = effort.pick(1, 3, 9); left > 0; left--) {
        latency.takeTurn(SLOW, effort.pick(5, 500, 500), windows);
        latency.takeTurn(FAST, effort.pick(1, 250, 250), windows);
      }
      windows.asMap().forEach((name, all) -> samples.accept(name, Quantiles.median().compute(all)));
    }
  }

  /** The first messages after a pause wake up what has gone to sleep, and are not counted. */
  private void takeTurn(int pace, int millis, ListMultimap<String, Double> windows)
      throws InterruptedException {
    Turn.own().pass();
    record(pace, Math.max(1, millis / 10), (figure, value) -> {});
    record(pace, millis, windows::put);
  }

  private void record(int pace, int millis, BiConsumer<String, Double> samples)
      throws InterruptedException {
    int messages = pace * millis / 1_000;
    long period = TimeUnit.SECONDS.toNanos(1) / pace;
    nanos.reset();
    CpuMeter meter = CpuMeter.ofOtherThreads();
    long start = System.nanoTime();
    for (int i = 1; i <= messages; i++) {
      send(new Due(start + i * period, i == messages));
    }
    timed.expect("messages timed", messages);
    double used = meter.millisPerSecond();
    samples.accept(median(pace), nanos.getValueAtPercentile(50) / 1e3);
    samples.accept(p99(pace), nanos.getValueAtPercentile(99) / 1e3);
    samples.accept(cpu(pace), used);
  }

  private void send(Due due) {
    Pace.spinUntil(due.moment);
    stage.tell(receiver, due);
  }

  private final class Stopwatch implements Script {
    @Override
    public void receive(Object message, Object context) {
      Due due = (Due) message;
      nanos.recordValue(System.nanoTime() - due.moment);
      if (due.isLast) {
        timed.set(nanos.getTotalCount());
      }
    }
  }
}
