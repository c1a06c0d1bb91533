package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;
import dev.understudy.benchmarks.stage.Stage;
import java.util.concurrent.atomic.AtomicLong;

/** A supervised actor throws a stackless exception on every message, and is rebuilt each time. */
public final class Crashes<R> implements Workload {
  private enum Command {
    CRASH,
    REPORT
  }

  private final Stage<R> stage;
  private final int crashes;
  private final Result result = new Result();
  private final R victim;
  private long crashesSoFar;

  /** Crashes this often a batch. */
  public Crashes(Stage<R> stage, int crashes) {
    this.stage = stage;
    this.crashes = crashes;
    AtomicLong built = new AtomicLong();
    this.victim = stage.spawnRestarting(() -> instance(built.getAndIncrement()));
  }

  private Script instance(long predecessors) {
    return (message, context) -> {
      if (message == Command.CRASH) {
        throw new Crash();
      }
      result.set(predecessors);
    };
  }

  @Override
  public void run() throws InterruptedException {
    for (int i = 0; i < crashes; i++) {
      stage.tell(victim, Command.CRASH);
    }
    stage.tell(victim, Command.REPORT);
    crashesSoFar += crashes;
    result.expect("restarts", crashesSoFar);
  }
}
