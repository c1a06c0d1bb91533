package dev.understudy.benchmarks.workload;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.benchmarks.stage.Stage;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Carries one number a batch from the actors to the thread that waits for it. */
public final class Result {
  private final BlockingQueue<Long> values = new LinkedBlockingQueue<>();

  /** Reports the batch's number. */
  public void set(long value) {
    values.add(value);
  }

  /** Waits for the number, and checks it. */
  public void expect(String what, long expected) throws InterruptedException {
    Long value = values.poll(Stage.PATIENCE.toSeconds(), TimeUnit.SECONDS);
    if (value == null) {
      throw new IllegalStateException(what + " did not come within " + Stage.PATIENCE);
    }
    check(what, expected, value);
  }

  /** Throws if the numbers differ. */
  public static void check(String what, long expected, long actual) {
    checkState(expected == actual, "%s: expected %s, got %s", what, expected, actual);
  }

  /** Returns 0 + 1 + ... + (count - 1). */
  public static long sumBelow(long count) {
    return count * (count - 1) / 2;
  }
}
