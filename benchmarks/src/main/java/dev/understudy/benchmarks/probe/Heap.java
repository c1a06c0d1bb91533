package dev.understudy.benchmarks.probe;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;

/** The heap that an actor keeps, its instance included, once it has handled a message. */
public final class Heap {
  /** The name of the figure. */
  public static final String PER_ACTOR = "Heap per idle actor, bytes";

  // The probe's own list, with compressed references.
  private static final int BYTES_PER_LIST_ENTRY = 4;

  private Heap() {}

  /** A {@link Probe}. */
  public static void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws InterruptedException {
    try (Stage<?> stage = contender.openStage()) {
      idleActors(stage, 100);
      int count = effort.pick(100, 50_000, 100_000);
      long before = live();
      List<?> actors = idleActors(stage, count);
      samples.accept(PER_ACTOR, perEntry(live() - before, actors));
    }
  }

  /** Returns the bytes for each element of a list, which is kept alive up to this call. */
  static double perEntry(long bytes, List<?> list) {
    try {
      return (double) bytes / list.size() - BYTES_PER_LIST_ENTRY;
    } finally {
      Reference.reachabilityFence(list);
    }
  }

  /** Spawns actors, and waits until each has handled one message. */
  static <R> List<R> idleActors(Stage<R> stage, int count) throws InterruptedException {
    List<R> actors = stage.spawnBare(count);
    CountDownLatch handled = new CountDownLatch(count);
    actors.forEach(actor -> stage.tell(actor, handled));
    checkState(
        handled.await(Stage.PATIENCE.toSeconds(), TimeUnit.SECONDS),
        "not every actor handled its message");
    return actors;
  }

  /** Returns the bytes in use after a full collection. */
  public static long live() {
    System.gc();
    // Usage as of the collection, which leaves out the buffers that threads have claimed since.
    return ManagementFactory.getMemoryPoolMXBeans().stream()
        .map(pool -> pool.getCollectionUsage())
        .filter(Objects::nonNull)
        .mapToLong(usage -> usage.getUsed())
        .sum();
  }
}
