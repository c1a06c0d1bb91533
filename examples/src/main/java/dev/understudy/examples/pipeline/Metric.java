package dev.understudy.examples.pipeline;

import dev.understudy.actor.Reply;

/** What the aggregators take. It is routed by its key. */
sealed interface Metric {
  String key();

  /** One measurement. */
  record Point(String key, double value) implements Metric {
    boolean isValid() {
      return Double.isFinite(value) && value >= 0;
    }
  }

  /** Asks for the mean of a key's points so far. */
  record Query(String key, Reply<Double> mean) implements Metric {}

  /** An aggregator's timer tick, which is never routed. */
  record Flush(String key) implements Metric {}
}
