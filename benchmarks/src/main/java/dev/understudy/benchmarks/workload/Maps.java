package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Contender;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A parallel map over a list, into a list in the same order. */
public final class Maps implements Workload {
  private static final int SAMPLES = 64;

  private final List<Integer> items;
  private final IntUnaryOperator steps;
  private final long[] expected;
  private final @Nullable SupervisedPool ours;
  private int batches;

  private Maps(Contender contender, int size, IntUnaryOperator steps) {
    this.items = IntStream.range(0, size).boxed().collect(Collectors.toCollection(ArrayList::new));
    this.steps = steps;
    this.expected = items.stream().mapToLong(this::apply).toArray();
    this.ours = contender == Contender.UNDERSTUDY ? new SupervisedPool() : null;
  }

  /** Each item takes one step of arithmetic. */
  public static Maps tiny(Contender contender, int size) {
    return new Maps(contender, size, item -> 1);
  }

  /** Each item takes 20,000 steps. */
  public static Maps even(Contender contender, int size) {
    return new Maps(contender, size, item -> 20_000);
  }

  /** The first 5% of the items hold 99% of the work. */
  public static Maps skewed(Contender contender, int size) {
    return new Maps(contender, size, item -> item < size / 20 ? 400_000 : 200);
  }

  private Long apply(Integer item) {
    return Work.churn(item, steps.applyAsInt(item));
  }

  @Override
  public void run() throws InterruptedException {
    List<Long> results =
        ours == null
            ? items.parallelStream().map(this::apply).toList()
            : ours.pool.map(items, this::apply);
    Result.check("results", expected.length, results.size());
    // Reading all of them every time would add a serial part, and pull the ratio toward 1.
    int stride = batches == 0 ? 1 : Math.max(1, expected.length / SAMPLES);
    for (int i = batches++ % stride; i < expected.length; i += stride) {
      Result.check("a result", expected[i], results.get(i));
    }
  }

  @Override
  public void close() {
    if (ours != null) {
      ours.close();
    }
  }
}
