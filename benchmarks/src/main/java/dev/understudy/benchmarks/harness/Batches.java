package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.probe.Turn;
import dev.understudy.benchmarks.probe.WarmUp;
import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.workload.Workload;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The one JMH benchmark: batches of a row's workload, on one contender. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters and calls open
public class Batches {
  @Param("ping-pong")
  public String row;

  @Param("UNDERSTUDY")
  public Contender contender;

  /** The most half seconds of warm-up, before JMH's own. */
  @Param("0")
  public int stretches;

  private Workload workload;

  /** For JMH. */
  public Batches() {}

  /** Starts the runtime and the workload's actors, and warms them up. */
  @Setup
  public void open() throws Exception {
    Row chosen = Catalogue.row(row);
    workload = chosen.factory().open(contender, chosen.size());
    WarmUp.untilCompiled(stretches, this::runForHalfASecond);
  }

  private void runForHalfASecond() throws Exception {
    for (long start = System.nanoTime(); System.nanoTime() - start < 500_000_000; ) {
      workload.run();
    }
  }

  /** Lets the other forks run before each iteration. */
  @Setup(Level.Iteration)
  public void awaitTurn() {
    Turn.own().pass();
  }

  /** Runs a batch, which throws if its result is wrong. */
  @Benchmark
  public void run() throws Exception {
    workload.run();
  }

  /** Stops the runtime. */
  @TearDown
  public void close() {
    workload.close();
  }
}
