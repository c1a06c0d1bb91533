package dev.understudy.examples.pipeline;

import java.util.concurrent.atomic.LongAdder;

/** What each stage has seen, counted by that stage. */
final class Counts {
  final LongAdder produced = new LongAdder();
  final LongAdder invalid = new LongAdder();
  final LongAdder accepted = new LongAdder();
  final LongAdder flushed = new LongAdder();

  boolean addUp() {
    return produced.sum() == invalid.sum() + accepted.sum() && accepted.sum() == flushed.sum();
  }

  @Override
  public String toString() {
    return "produced "
        + produced
        + ", invalid "
        + invalid
        + ", accepted "
        + accepted
        + ", flushed "
        + flushed;
  }
}
