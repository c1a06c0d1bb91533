package dev.understudy.benchmarks.harness;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import org.junit.jupiter.api.Test;

class ScalingCommandTest {
  @Test
  void everyOperationRunsAtATinySize() {
    assertEquals(0, Main.commandLine().execute("scaling", "--size", "2", "--rounds", "1"));
  }

  @Test
  void badOptionsAreRefused() {
    for (String option : List.of("--size=1", "--rounds=0", "--only=nothing")) {
      assertEquals(2, Main.commandLine().execute("scaling", option));
    }
  }
}
