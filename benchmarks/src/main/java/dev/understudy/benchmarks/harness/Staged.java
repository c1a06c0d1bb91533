package dev.understudy.benchmarks.harness;

import dev.understudy.benchmarks.stage.Contender;
import dev.understudy.benchmarks.stage.Stage;
import dev.understudy.benchmarks.workload.Workload;

/** Opens an actor workload together with the runtime that it runs on. */
record Staged(Staged.Play play) implements Row.Factory {
  interface Play {
    Workload on(Stage<?> stage, int size);
  }

  @Override
  public Workload open(Contender contender, int size) {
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
