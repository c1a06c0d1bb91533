package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Stage;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Application threads, kept between batches. */
final class Outsiders implements AutoCloseable {
  interface Part {
    long run(int thread) throws Exception;
  }

  private final int count;
  private final ExecutorService threads;

  Outsiders(int count) {
    this.count = count;
    this.threads = Executors.newFixedThreadPool(count);
  }

  /** Runs the part on every thread at once, and returns the sum of the results. */
  long sum(Part part) throws Exception {
    List<Future<Long>> results =
        IntStream.range(0, count).mapToObj(i -> threads.submit(() -> part.run(i))).toList();
    long sum = 0;
    for (Future<Long> result : results) {
      sum += result.get(Stage.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    }
    return sum;
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
