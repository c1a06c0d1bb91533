package dev.understudy.benchmarks.workload;

import dev.understudy.benchmarks.stage.Script;

/** An actor that adds up a fixed number of {@code Long}s a batch, and reports the sum. */
public final class Total implements Script {
  private final int parts;
  private final Result result;
  private int received;
  private long sum;

  /** Reports to the result after every so many parts. */
  public Total(int parts, Result result) {
    this.parts = parts;
    this.result = result;
  }

  @Override
  public void receive(Object message, Object context) {
    sum += (Long) message;
    if (++received == parts) {
      result.set(sum);
      received = 0;
      sum = 0;
    }
  }
}
