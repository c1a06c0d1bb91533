package dev.understudy.benchmarks.probe;

import com.sun.management.ThreadMXBean;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Maps;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;

/** Time and memory for each actor and map item, at two sizes. Equal figures mean linear growth. */
public final class Growth {
  private Growth() {}

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws InterruptedException {
    int small = effort.pick(100, 100_000, 100_000);
    List<Integer> sizes = List.of(small, 10 * small);
    BiConsumer<String, Double> warmUp = (figure, value) -> {};
    for (int i = 0; i < effort.pick(0, 2, 3); i++) {
      actors(contender, small, warmUp);
    }
    for (int round = 0; round < effort.pick(1, 1, 3); round++) {
      for (int size : sizes) {
        actors(contender, size, samples);
      }
    }
    int batches = effort.pick(1, 15, 30);
    map(contender, 10 * small, batches, warmUp);
    for (int size : sizes) {
      map(contender, size, batches, samples);
    }
  }

  private static void actors(Contender contender, int count, BiConsumer<String, Double> samples)
      throws InterruptedException {
    long nanos;
    double bytes;
    try (Stage<?> stage = contender.openStage()) {
      long before = Heap.live();
      long start = System.nanoTime();
      List<?> actors = Heap.idleActors(stage, count);
      nanos = System.nanoTime() - start;
      bytes = Heap.perEntry(Heap.live() - before, actors);
      nanos -= System.nanoTime();
    }
    nanos += System.nanoTime();
    samples.accept(name("actors: spawn, send and stop, ns each", count), (double) nanos / count);
    samples.accept(name("actors: heap, bytes each", count), bytes);
  }

  private static void map(
      Contender contender, int count, int batches, BiConsumer<String, Double> samples)
      throws InterruptedException {
    try (Maps map = Maps.tiny(contender, count)) {
      map.run();
      for (int i = 0; i < batches; i++) {
        long allocated = allocated();
        long start = System.nanoTime();
        map.run();
        double nanos = (double) (System.nanoTime() - start);
        double bytes = (double) (allocated() - allocated);
        samples.accept(name("map items: ns each", count), nanos / count);
        samples.accept(name("map items: allocated, bytes each", count), bytes / count);
      }
    }
  }

  private static long allocated() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    return Arrays.stream(threads.getThreadAllocatedBytes(threads.getAllThreadIds())).sum();
  }

  private static String name(String figure, int count) {
    return String.format(Locale.ROOT, "%,d %s", count, figure);
  }
}
