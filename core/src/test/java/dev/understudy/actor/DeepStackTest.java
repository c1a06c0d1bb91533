package dev.understudy.actor;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.understudy.fixtures.Fork;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DeepStackTest {
  /** The interpreter and each compiler check the stack in their own way. */
  @ParameterizedTest
  @CsvSource({"0, 2", "1, 2", "4, 4"})
  void callThatOverflowsTheStackHasDoneNothing(int tier, String rounds) throws Exception {
    List<String> flags = List.of("-XX:TieredStopAtLevel=" + tier, "-Xbatch", "-Xss512k");
    try (Fork fork = Fork.start(flags, DeepStack.class, rounds)) {
      assertEquals(0, fork.exitCode(), () -> fork.out() + fork.err());
    }
  }
}
