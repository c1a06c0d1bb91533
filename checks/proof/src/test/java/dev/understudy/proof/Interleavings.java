package dev.understudy.proof;

import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;

/** Has Lincheck's model checker compare concurrent operations with a sequential model. */
public final class Interleavings {
  private Interleavings() {}

  /** Fails, with the interleaving, if some result has no sequential explanation. */
  public static void check(Class<?> operations, Class<?> model) {
    check(operations, model, 2, 3);
    check(operations, model, 3, 2);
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
