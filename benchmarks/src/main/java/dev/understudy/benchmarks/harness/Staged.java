package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.BareWork;
import dev.understudy.benchmarks.workload.Workload;

/**
 * Opens an actor workload together with the runtime that it runs on.
 *
 * @param workMicros what the handlers spend on one operation, which is all that bare threads do
 */
record Staged(Staged.Play play, int workMicros) implements Row.Factory {
  Staged(Play play) {
    this(play, 0);
  }

  interface Play {
    Workload on(Stage<?> stage, int size);
  }

  @Override
  public Workload open(Contender contender, int size) {
    if (contender == Contender.BARE_THREADS) {
      return new BareWork(workMicros, size);
    }
    Stage<?> stage = contender.openStage();
    Workload workload = play.on(stage, size);
    return new Workload() {
      @Override
      public void run() throws Exception {
        workload.run();
      }

      @Override
      public void close() {
        workload.close();
        stage.close();
      }
    };
  }
}
