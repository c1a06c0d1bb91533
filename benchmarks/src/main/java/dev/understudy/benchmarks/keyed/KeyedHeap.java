package dev.understudy.benchmarks.keyed;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.actor.Actor;
import dev.understudy.actor.ActorSystem;
import dev.understudy.benchmarks.probe.Heap;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.pool.Keyed;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/** What many keys cost. One object stands for all the actors, so only the library's bytes count. */
public final class KeyedHeap {
  private static final Actor<String> ACTOR = (message, context) -> {};
  private static final int READINGS = 10;

  private KeyedHeap() {}

  /** Starts the keys, weighs them, and closes the system with a message on its way to each. */
  public static void measureActive(int count, boolean limited, BiConsumer<String, Double> samples)
      throws InterruptedException {
    List<Integer> keys = IntStream.range(0, count).boxed().toList();
    ActorSystem system = ActorSystem.create();
    Keyed.Builder<Integer, String> builder = Keyed.builder("keys", key -> ACTOR);
    if (limited) {
      builder.maxActive(count).idleTimeout(Stage.PATIENCE.multipliedBy(10));
    }
    Keyed<Integer, String> group = builder.build(system);
    String title = String.format("%,d active keys%s: ", count, limited ? ", with limits" : "");
    long before = Heap.live();
    keys.forEach(key -> group.ref(key).tell("first"));
    awaitIdle(system);
    checkState(group.active() == count, "%s keys are active", group.active());
    samples.accept(title + "bytes each", (double) (Heap.live() - before) / count);
    keys.forEach(key -> group.ref(key).tell("last"));
    long began = System.nanoTime();
    system.close();
    samples.accept(title + "seconds to close", (System.nanoTime() - began) / 1e9);
    checkState(system.totals().handled() == 2L * count, "wrong totals: %s", system.totals());
  }

  /** Sends one message to each of many keys, and weighs the heap after each tenth of them. */
  public static void measureFlow(int count, int maxActive, BiConsumer<String, Double> samples)
      throws InterruptedException {
    ActorSystem system = ActorSystem.create();
    Keyed<Integer, String> group =
        Keyed.<Integer, String>builder("keys", key -> ACTOR).maxActive(maxActive).build(system);
    double[] megabytes = new double[READINGS];
    long nanos = 0;
    int sent = 0;
    for (int reading = 0; reading < READINGS; reading++) {
      long began = System.nanoTime();
      while (sent < (reading + 1L) * count / READINGS) {
        group.ref(sent++).tell("only");
      }
      awaitIdle(system);
      nanos += System.nanoTime() - began;
      checkState(group.active() <= maxActive, "%s keys are active", group.active());
      megabytes[reading] = Heap.live() / 1e6;
    }
    system.close();
    checkState(system.totals().handled() == count, "wrong totals: %s", system.totals());
    String title = String.format("%,d keys through maxActive(%,d): ", count, maxActive);
    samples.accept(title + "MB after a tenth", megabytes[0]);
    samples.accept(title + "MB after half", megabytes[READINGS / 2 - 1]);
    samples.accept(title + "MB after all", megabytes[READINGS - 1]);
    samples.accept(title + "million keys a second", count * 1e3 / nanos);
  }

  private static void awaitIdle(ActorSystem system) throws InterruptedException {
    checkState(system.awaitIdle(Stage.PATIENCE), "the keys did not handle their mail");
  }
}
