package dev.understudy.examples.pipeline;

import com.google.common.collect.ImmutableList;
import dev.understudy.actor.Actor;
import dev.understudy.actor.Context;
import dev.understudy.examples.pipeline.Metric.Point;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Makes a burst of points at each tick. While the validators are full it gets no ticks. */
final class Producer implements Actor<Integer> {
  static final ImmutableList<String> KEYS =
      ImmutableList.of("cpu", "memory", "disk", "network", "latency", "queue");

  private final SplittableRandom random = new SplittableRandom();
  private final Consumer<Point> next;

  Producer(Consumer<Point> next) {
    this.next = next;
  }

  @Override
  public void onStart(Context<Integer> context) {
    context.every(Duration.ofMillis(5), 100);
  }

  @Override
  public void receive(Integer burst, Context<Integer> context) {
    for (int i = 0; i < burst; i++) {
      double value = i % 50 == 0 ? Double.NaN : random.nextDouble(100);
      next.accept(new Point(KEYS.get(random.nextInt(KEYS.size())), value));
    }
  }
}
