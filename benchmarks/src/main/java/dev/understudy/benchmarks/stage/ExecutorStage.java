package dev.understudy.benchmarks.stage;

import com.google.common.util.concurrent.MoreExecutors;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.function.UnaryOperator;

/** An actor as an object behind a serial executor: unbounded, with no lifecycle and no parent. */
final class ExecutorStage implements Stage<ExecutorStage.Serial> {
  record Serial(Executor executor, Script script) {}

  private final ExecutorService threads;
  private final UnaryOperator<Executor> serialise;

  private ExecutorStage(ExecutorService threads, UnaryOperator<Executor> serialise) {
    this.threads = threads;
    this.serialise = serialise;
  }

  /** Guava's sequential executors on a first-in, first-out fork-join pool, one thread a core. */
  static ExecutorStage guava() {
    return new ExecutorStage(
        new ForkJoinPool(
            Runtime.getRuntime().availableProcessors(),
            ForkJoinPool.defaultForkJoinWorkerThreadFactory,
            null,
            /* asyncMode= */ true),
        MoreExecutors::newSequentialExecutor);
  }

  /** The JDK's single-thread executor, as the floor for CPU use. */
  static ExecutorStage singleThread() {
    return new ExecutorStage(Executors.newSingleThreadExecutor(), UnaryOperator.identity());
  }

  @Override
  public List<Serial> spawnAll(List<? extends Script> scripts) {
    return scripts.stream().map(script -> spawnChild(this, script)).toList();
  }

  @Override
  public Serial spawnChild(Object context, Script script) {
    return new Serial(serialise.apply(threads), script);
  }

  @Override
  public Serial self(Object context) {
    return (Serial) context;
  }

  @Override
  public void tell(Serial actor, Object message) {
    actor.executor.execute(() -> actor.script.receive(message, actor));
  }

  @Override
  public void awaitEnd(Serial actor) {
    // There is nothing to end: the garbage collector takes the actor.
  }

  @Override
  public void close() {
    MoreExecutors.shutdownAndAwaitTermination(threads, PATIENCE);
  }
}
