package dev.understudy.benchmarks.harness;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class KeyedCommandTest {
  @Test
  void everyTrialChecksItsResultAtATinySize() throws InterruptedException {
    for (KeyedCommand.Trial trial : KeyedCommand.TRIALS.values()) {
      List<String> figures = new ArrayList<>();
      trial.run(0.001, (name, value) -> figures.add(name));
      assertFalse(figures.isEmpty());
    }
  }

  @Test
  void badOptionsAreRefused() {
    for (String option : List.of("--rounds=0", "--only=nothing")) {
      assertEquals(2, Main.commandLine().execute("keyed", option));
    }
  }
}
