package dev.understudy.proof;

import java.util.ArrayList;
import java.util.List;
import org.jetbrains.kotlinx.lincheck.Actor;
import org.jetbrains.kotlinx.lincheck.execution.ExecutionScenario;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;

/** Has Lincheck's model checker compare concurrent operations with a sequential model. */
public final class Interleavings {
  private Interleavings() {}

  /** Fails, with the interleaving, if some result has no sequential explanation. */
  public static void check(Class<?> operations, Class<?> model) {
    check(operations, model, 2, 3);
    check(operations, model, 3, 2);
  }

  /**
   * Runs each named operation on a thread of its own, and fails, with the interleaving, if one
   * throws or the class's validation does.
   */
  public static void check(Class<?> race, String... operations) {
    new ModelCheckingOptions()
        .addCustomScenario(scenarioOf(race, operations))
        // A mailbox backs off by spinning up to 256 times, which would be taken for a livelock.
        .loopBound(300)
        .iterations(0)
        .invocationsPerIteration(Effort.scale(2_500))
        .check(race);
  }

  private static ExecutionScenario scenarioOf(Class<?> race, String... operations) {
    List<List<Actor>> threads = new ArrayList<>();
    for (String operation : operations) {
      threads.add(List.of(actorOf(race, operation)));
    }
    return new ExecutionScenario(List.of(), threads, List.of(), actorOf(race, "check"));
  }

  private static Actor actorOf(Class<?> race, String method) {
    try {
      return new Actor(race.getMethod(method), List.of());
    } catch (NoSuchMethodException e) {
      throw new IllegalArgumentException(race + " has no operation " + method, e);
    }
  }

  private static void check(Class<?> operations, Class<?> model, int threads, int callsEach) {
    new ModelCheckingOptions()
        .sequentialSpecification(model)
        .threads(threads)
        .actorsPerThread(callsEach)
        .actorsBefore(2)
        .actorsAfter(3)
        .iterations(Effort.scale(20))
        .invocationsPerIteration(Math.min(250, Effort.scale(1_000)))
        .check(operations);
  }
}
