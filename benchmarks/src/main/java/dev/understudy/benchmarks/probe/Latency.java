package dev.understudy.benchmarks.probe;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Result;
import dev.understudy.benchmarks.workload.Total;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/**
 * The time from when a message was due to be sent until its handler runs, at 5,000 messages a
 * second from an application thread. A late send counts against the message, so no delay is
 * omitted.
 */
public final class Latency<R> {
  private static final long PERIOD_NANOS = 200_000;
  // A parked thread wakes late, so the sender wakes early and spins the rest.
  private static final long SPIN_NANOS = 90_000;

  private final Stage<R> stage;

  private Latency(Stage<R> stage) {
    this.stage = stage;
  }

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws InterruptedException {
    try (Stage<?> stage = contender.openStage()) {
      Latency<?> latency = new Latency<>(stage);
      int messages = effort.pick(20, 3_000, 10_000);
      int busyPairs = 2 * Runtime.getRuntime().availableProcessors();
      // Warms up both paths, and leaves the compiler a quiet stretch to finish in.
      latency.record(effort.pick(1, 2_000, 3_000), PERIOD_NANOS, busyPairs);
      latency.record(effort.pick(1, 20_000, 40_000), PERIOD_NANOS / 10, 0);
      report("alone", latency.record(messages, PERIOD_NANOS, 0), samples);
      report(
          "beside saturating actors", latency.record(messages, PERIOD_NANOS, busyPairs), samples);
    }
  }

  private static void report(String load, Histogram nanos, BiConsumer<String, Double> samples) {
    for (String percentile : List.of("50", "99", "99.9")) {
      samples.accept(
          "Latency %s, p%s, microseconds".formatted(load, percentile),
          nanos.getValueAtPercentile(Double.parseDouble(percentile)) / 1e3);
    }
  }

  private Histogram record(int messages, long period, int busyPairs) throws InterruptedException {
    Histogram histogram = new Histogram(Stage.PATIENCE.toNanos(), 3);
    Result finished = new Result();
    R total = stage.spawn(new Total(busyPairs + 1, finished));
    R receiver = stage.spawn(new Stopwatch(histogram, messages, total));
    List<R> players =
        stage.spawnAll(Stream.generate(() -> new Player(total)).limit(2L * busyPairs).toList());
    long start = System.nanoTime() + 10 * PERIOD_NANOS;
    for (int i = 0; i < players.size(); i += 2) {
      stage.tell(players.get(i), new Ball(players.subList(i, i + 2), start + messages * period));
    }
    for (int i = 0; i < messages; i++) {
      long due = start + i * period;
      Pace.parkUntil(due - SPIN_NANOS);
      Pace.spinUntil(due);
      stage.tell(receiver, due);
    }
    finished.expect("messages timed", messages);
    return histogram;
  }

  private final class Stopwatch implements Script {
    private final Histogram histogram;
    private final int messages;
    private final R total;

    Stopwatch(Histogram histogram, int messages, R total) {
      this.histogram = histogram;
      this.messages = messages;
      this.total = total;
    }

    @Override
    public void receive(Object message, Object context) {
      histogram.recordValue(System.nanoTime() - (Long) message);
      if (histogram.getTotalCount() == messages) {
        stage.tell(total, histogram.getTotalCount());
      }
    }
  }

  private final class Ball {
    final List<R> pair;
    final long end;
    long hits;

    Ball(List<R> pair, long end) {
      this.pair = List.copyOf(pair);
      this.end = end;
    }
  }

  /** Plays ping-pong until the ball's time is up, even on a runtime that starves the sender. */
  private final class Player implements Script {
    private final R total;

    Player(R total) {
      this.total = total;
    }

    @Override
    public void receive(Object message, Object context) {
      @SuppressWarnings("unchecked") // the only message that it is sent
      Ball ball = (Ball) message;
      if (++ball.hits % 256 == 0 && System.nanoTime() - ball.end > 0) {
        stage.tell(total, 0L);
      } else {
        stage.tell(ball.pair.get((int) (ball.hits % 2)), ball);
      }
    }
  }
}
