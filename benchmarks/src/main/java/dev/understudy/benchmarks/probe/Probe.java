package dev.understudy.benchmarks.probe;

import dev.understudy.benchmarks.stage.Contender;
import java.util.function.BiConsumer;

/** A measurement that yields named figures. */
@FunctionalInterface
public interface Probe {
  /**
   * Measures, and gives each sample to the consumer under its figure's name.
   *
   * @throws IllegalStateException if the work's result is wrong
   */
  void measure(Contender contender, Effort effort, BiConsumer<String, Double> samples)
      throws Exception;
}
