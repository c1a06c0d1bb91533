package dev.understudy.benchmarks.workload;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;

/**
 * A service row's arithmetic on one thread a core, with no messages: the most that it can reach.
 */
public final class BareWork implements Workload {
  private final int operations;
  private final int steps;
  private final long expected;
  private final Outsiders threads = new Outsiders(Runtime.getRuntime().availableProcessors());

  /** Does so many operations a batch, each of which is so many microseconds of work in all. */
  public BareWork(int micros, int operations) {
    int each = Calibration.steps(micros);
    this.operations = operations;
    this.steps = each;
    this.expected = LongStream.range(0, operations).map(seed -> Work.churn(seed, each)).sum();
  }

  @Override
  public void run() throws Exception {
    AtomicInteger claimed = new AtomicInteger();
    Result.check("the sum of the operations", expected, threads.sum(thread -> work(claimed)));
  }

  private long work(AtomicInteger claimed) {
    long sum = 0;
    for (int seed = claimed.getAndIncrement(); seed < operations; ) {
      sum += Work.churn(seed, steps);
      seed = claimed.getAndIncrement();
    }
    return sum;
  }

  @Override
  public void close() {
    threads.close();
  }
}
